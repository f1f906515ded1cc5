from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.contracts import portfolio, queries
from auctions.contracts.models import Contract
from auctions.rights.models import Holding
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, Exact
from portal.documents.api import PDF_RESPONSES, serve_when_ready


class ContractPartySerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    address = serializers.CharField()
    eic = serializers.CharField()
    acer_code = serializers.CharField()
    vat_number = serializers.CharField()


class ContractBidSerializer(serializers.Serializer[Any]):
    identification = serializers.CharField()
    placed_at = serializers.DateTimeField()
    round = serializers.IntegerField(allow_null=True)
    quantity = serializers.IntegerField()
    minimum = serializers.IntegerField()
    premium = Exact(help_text="In `premium_unit`.")
    balancing_group = serializers.CharField()
    allocated = serializers.IntegerField()


class ContractTrancheSerializer(serializers.Serializer[Any]):
    quantity = serializers.IntegerField()
    premium = Exact(help_text="The auction's, in `premium_unit`.")
    auction_unit_price = Exact(help_text="This operator's part of the premium, in `currency`.")
    clearing_unit_price = Exact(help_text="Reserve price plus auction unit price.")
    clearing_price = Exact(help_text="All the operators' together, in `auction_currency`.")
    capacity_fee = Amount()
    auction_fee = Amount()
    clearing_fee = Amount()


class ContractTermsSerializer(serializers.Serializer[Any]):
    network_user = ContractPartySerializer()
    operator = ContractPartySerializer()
    procedure = serializers.CharField()
    opened_at = serializers.DateTimeField()
    closed_at = serializers.DateTimeField()
    point = serializers.CharField()
    point_eic = serializers.CharField()
    flow_direction = serializers.CharField()
    nomination_id = serializers.CharField()
    quality = serializers.CharField()
    side = serializers.CharField(help_text="exit or entry.")
    is_firm = serializers.BooleanField()
    is_standard = serializers.BooleanField()
    is_bundled = serializers.BooleanField()
    auction_currency = serializers.CharField()
    premium_unit = serializers.CharField()
    reserve_price = Exact()
    premium_base = Exact()
    bids = ContractBidSerializer(many=True)
    tranches = ContractTrancheSerializer(many=True, help_text="One for each price paid.")
    balancing_groups = serializers.DictField(child=serializers.IntegerField())
    is_booking = serializers.BooleanField(help_text="First come, first served.")
    particulars = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="Further terms, each a label and its value.",
    )


class GasContractSerializer(serializers.ModelSerializer[Contract]):
    organisation = serializers.CharField(source="organisation.eic")
    operator = serializers.CharField(source="operator.eic")
    unit = serializers.CharField(source="statement.unit")
    kept_until = serializers.DateField()
    terms = ContractTermsSerializer(source="statement")

    class Meta:
        model = Contract
        fields = [
            *("number", "bundled_with", "reference", "organisation", "operator", "runtime"),
            *("start", "end", "quantity", "unit", "fee", "currency", "concluded_at"),
            *("kept_until", "terms"),
        ]


class GasStockSerializer(serializers.Serializer[Any]):
    point = serializers.CharField(source="place.code")
    operators = serializers.SerializerMethodField(help_text="EICs. Two make a bundle.")
    unit = serializers.CharField(source="grade.unit")
    is_firm = serializers.BooleanField(source="grade.is_firm")
    quality = serializers.CharField(source="grade.quality")

    def get_operators(self, stock: portfolio.Stock) -> list[str]:
        return [operator.eic for operator in stock.operators]


class GasRunSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    quantity = serializers.IntegerField()


class GasPositionSerializer(serializers.Serializer[Any]):
    capacity = GasStockSerializer(source="stock")
    held = GasRunSerializer(many=True)


class GasPortfolioSerializer(serializers.Serializer[Any]):
    results = GasPositionSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class GasWindowSerializer(serializers.Serializer[Any]):
    since = serializers.DateField(required=False, help_text="Today's gas day, unless given.")
    until = serializers.DateField(required=False, help_text="The last gas day.")

    def validate(self, days: dict[str, Any]) -> dict[str, Any]:
        if not all(2000 <= day.year <= 2200 for day in days.values()):
            raise serializers.ValidationError("Give days between the years 2000 and 2200.")
        return days


class GasMovementSerializer(serializers.ModelSerializer[Holding]):
    capacity = serializers.SerializerMethodField()

    class Meta:
        model = Holding
        fields = ["id", "capacity", "start", "end", "quantity", "kind", "source", "booked_at"]

    @cached_property
    def stocks(self) -> portfolio.Stocks:
        return portfolio.Stocks()

    @extend_schema_field(GasStockSerializer)
    def get_capacity(self, row: Holding) -> Any:
        return GasStockSerializer(self.stocks[row.place_key, row.grade]).data


class _Contracts(ApiView):
    access = {"GET": Permission.VIEW_DOCUMENTS}
    queryset = Contract.objects.none()
    serializer_class = GasContractSerializer
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[Contract]:
        return queries.contracts()


@extend_schema_view(get=extend_schema(summary="List the gas contracts that you are party to"))
class ContractList(_Contracts, ApiList):
    filterset_class = queries.ContractFilters


@extend_schema_view(get=extend_schema(summary="Read a gas contract with all its terms"))
class ContractDetail(_Contracts, ApiDetail):
    pass


class Confirmation(_Contracts):
    @extend_schema(
        summary="Your signed Auction Result Confirmation that holds this contract",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, number: str) -> HttpResponseBase:
        return serve_when_ready(queries.copy_for(self.actor, self.get_object()))


class Portfolio(ApiView):
    access = {"GET": Permission.VIEW_RIGHTS}
    serializer_class = GasPortfolioSerializer

    @extend_schema(summary="What you hold at each gas point", parameters=[GasWindowSerializer])
    def get(self, request: Request) -> Response:
        window = GasWindowSerializer(data=request.query_params)
        window.is_valid(raise_exception=True)
        found = portfolio.positions(self.actor.organisation, **window.validated_data)
        return self.answer_all(found)


@extend_schema_view(get=extend_schema(summary="List every change to your gas capacity"))
class Movements(ApiList):
    access = {"GET": Permission.VIEW_RIGHTS}
    queryset = Holding.objects.none()
    serializer_class = GasMovementSerializer
    filterset_class = queries.MovementFilters

    def get_queryset(self) -> QuerySet[Holding]:
        return queries.movements(self.actor.organisation)
