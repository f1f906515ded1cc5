from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas.api import GasSeriesSerializer, NewGasAuctionSerializer
from auctions.gas.forms import timed
from auctions.gas.models import Mechanism
from auctions.gas.serializers import GasFiguresSerializer
from auctions.lifecycle.api import AuctionRoute, SpecificationSerializer
from auctions.lifecycle.models import GAS, Auction
from auctions.network.queries import system_operators
from auctions.points.models import Point
from auctions.storage import forms, operations, queries
from auctions.storage.models import CONTENTS, FLOWS, Facility, OperatorKind, Product, Strip
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList
from portal.errors import Invalid
from portal.web.forms import DayField


class StorageProductSerializer(serializers.ModelSerializer[Product]):
    unit = serializers.CharField(required=False, help_text="By default the service's usual one.")

    class Meta:
        model = Product
        fields = ["id", "name", "service", "unit", "is_firm", *CONTENTS]


class FacilitySerializer(serializers.Serializer[Facility]):
    point = serializers.SlugRelatedField[Point]("code", queryset=Point.objects.all())
    name = serializers.CharField(source="point.name", read_only=True)
    operator = serializers.CharField(source="operator.eic", help_text="Its EIC.")
    operator_kind = serializers.ChoiceField(OperatorKind.choices, read_only=True)
    products = StorageProductSerializer(many=True, read_only=True)


class GasOperatorSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    eic = serializers.CharField()
    kinds = serializers.ListField(child=serializers.ChoiceField(OperatorKind.choices))


class GasOperatorsSerializer(serializers.Serializer[Any]):
    results = GasOperatorSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class _OfferedSerializer(GasFiguresSerializer):
    """The offer, and some fields of any new gas auction."""

    mechanism = serializers.ChoiceField(Mechanism.choices)
    borrowed: tuple[str, ...] = forms.TIMES

    def get_fields(self) -> dict[str, Any]:
        theirs = NewGasAuctionSerializer().get_fields()
        return super().get_fields() | {name: theirs[name] for name in self.borrowed}


class NewStorageAuctionSerializer(_OfferedSerializer):
    borrowed = ("runtime", "period_start", "period_end", "premium_kind", *forms.TIMES)


class NewStripsSerializer(_OfferedSerializer):
    service = serializers.ChoiceField([flow.value for flow in FLOWS])
    months = BoundedList(
        child=serializers.DateField(), max_length=operations.MAX_STRIPS, help_text="A day of each."
    )

    def validate_months(self, days: list[Any]) -> list[Any]:
        for day in days:
            DayField().validate(day)
        return days


class NewStorageSeriesSerializer(serializers.Serializer[Any]):
    runtime = serializers.ChoiceField(forms.SHORT)
    mechanism = serializers.ChoiceField(Mechanism.choices, required=False)


class StripSerializer(serializers.Serializer[Strip]):
    code = serializers.CharField(source="auction.code")
    status = serializers.CharField(source="auction.status")
    service = serializers.CharField()
    unit = serializers.CharField(source="part.unit")
    period_start = serializers.DateTimeField(source="auction.period_start")
    period_end = serializers.DateTimeField(source="auction.period_end")


class StorageTermsSerializer(serializers.Serializer[Any]):
    facility = serializers.CharField(help_text="Its point's code.")
    product = StorageProductSerializer(help_text="Of a strip, the parent's.")
    parent_auction = serializers.CharField(allow_null=True, help_text="Of a strip.")
    entitlement = serializers.IntegerField(
        allow_null=True, help_text="In a strip, the most that your company may bid for."
    )
    strips = StripSerializer(many=True)


class _Facility(ApiView):
    serializer_class: Any = FacilitySerializer
    lookup_field, lookup_url_kwarg = "point__code", "code"

    def get_queryset(self) -> QuerySet[Facility]:
        return queries.facilities()

    def own_facility(self) -> Facility:
        facility: Facility = self.get_object()
        operations.require_operator(self.actor, facility)
        return facility

    def own_product(self) -> Product:
        return get_object_or_404(self.own_facility().products, pk=self.kwargs["pk"])


@extend_schema_view(get=extend_schema(summary="List storage sites and LNG terminals"))
class Facilities(_Facility, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_MARKETS}
    filterset_class = queries.FacilityFilters

    @extend_schema(summary="Register a storage site or an LNG terminal")
    def post(self, request: Request) -> Response:
        data = self.read(FacilitySerializer)
        if not (operator := system_operators().filter(**data["operator"]).first()):
            raise Invalid.at("operator", _("No system operator has this EIC."))
        facility = operations.register(actor=self.actor, point=data["point"], operator=operator)
        return self.answer(facility, 201)


@extend_schema_view(get=extend_schema(summary="Read a facility with its products"))
class Detail(_Facility, ApiDetail):
    access = {"GET": Audience.PUBLIC}


class Operators(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = GasOperatorsSerializer

    @extend_schema(summary="List the gas operators with their kinds")
    def get(self, request: Request) -> Response:
        return self.answer_all(queries.gas_operators())


class Products(_Facility):
    access = {"POST": Permission.SELL}
    serializer_class = StorageProductSerializer

    @extend_schema(summary="Add a storage or LNG product", responses={201: serializer_class})
    def post(self, request: Request, code: str) -> Response:
        facility, terms = self.own_facility(), self.read(StorageProductSerializer)
        product = operations.add_product(actor=self.actor, facility=facility, **terms)
        return self.answer(product, 201)


class Auctions(_Facility):
    access = {"POST": Permission.SELL}
    serializer_class = SpecificationSerializer

    @extend_schema(
        summary="Auction a storage or LNG product",
        request=NewStorageAuctionSerializer,
        responses={201: SpecificationSerializer},
    )
    def post(self, request: Request, code: str, pk: int) -> Response:
        product, terms = self.own_product(), timed(self.read(NewStorageAuctionSerializer))
        auction = operations.auction_product(actor=self.actor, product=product, **terms)
        return self.answer(auction, 201)


class Calendar(_Facility):
    access = {"POST": Permission.SELL}
    serializer_class = GasSeriesSerializer

    @extend_schema(
        summary="Sell a storage or LNG product day ahead or within the day, every day",
        request=NewStorageSeriesSerializer,
        responses={201: GasSeriesSerializer},
    )
    def post(self, request: Request, code: str, pk: int) -> Response:
        product, settings = self.own_product(), self.read(NewStorageSeriesSerializer)
        series = operations.sell_by_calendar(actor=self.actor, product=product, **settings)
        return self.answer(series, 201)


class _OfAuction(AuctionRoute):
    commodity = GAS
    serializer_class = StorageTermsSerializer

    def terms(self, auction: Auction, status: int = 200) -> Response:
        strip, actor = queries.strip_of(auction), self.actor
        if not (product := strip.product if strip else queries.product_of(auction)):
            raise Http404
        follows = actor and actor.can(Permission.VIEW_BIDS)
        terms = {
            "facility": product.facility.point.code,
            "product": product,
            "parent_auction": strip.parent.code if strip else None,
            "entitlement": queries.entitlement(actor.organisation_id, auction) if follows else None,
            "strips": queries.strips().filter(parent=auction),
        }
        return self.answer(terms, status)


class Terms(_OfAuction):
    access = {"GET": Audience.PUBLIC}

    @extend_schema(summary="Read a storage or LNG auction's product, parent and strips")
    def get(self, request: Request, code: str) -> Response:
        return self.terms(self.get_object())


class Strips(_OfAuction):
    access = {"POST": Permission.SELL}

    @extend_schema(
        summary="Create monthly strips under a parent auction",
        request=NewStripsSerializer,
        responses={201: StorageTermsSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        operations.parent_product(self.actor, parent := self.get_object())
        terms = timed(self.read(NewStripsSerializer))
        operations.add_strips(actor=self.actor, parent=parent, **terms)
        return self.terms(parent, 201)
