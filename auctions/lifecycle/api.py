from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas.serializers import GasTermsSerializer
from auctions.lifecycle import operations, queries
from auctions.lifecycle.commodities import ByCommodity
from auctions.lifecycle.models import Auction, Commodity, Horizon
from auctions.lifecycle.specification import MAX_SLOTS
from auctions.network.queries import in_market
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList, Instant
from portal.markets.models import Market


class SlotSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(source="number")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    label = serializers.CharField()  # type: ignore[assignment]


class AuctionSerializer(serializers.ModelSerializer[Auction]):
    market = serializers.CharField(source="market.code")
    commodity = serializers.ChoiceField(Commodity.choices)
    border = serializers.CharField(source="border.code", allow_null=True)
    point = serializers.CharField(source="point.code", allow_null=True)
    unit = serializers.CharField()
    currency = serializers.CharField()

    class Meta:
        model = Auction
        fields = [
            "code",
            "status",
            "market",
            "commodity",
            "border",
            "point",
            "unit",
            "round",
            "mechanism",
            "horizon",
            "product",
            "is_base",
            "is_shadow",
            "is_practice",
            "period_start",
            "period_end",
            "slot_minutes",
            "published_at",
            "opens_at",
            "closes_at",
            "results_due_at",
            "currency",
            "cancelled_at",
            "cancellation_reason",
        ]


class SpecificationSerializer(AuctionSerializer):
    slots = SlotSerializer(many=True)
    offered = serializers.ListField(
        source="known_offer", child=serializers.IntegerField(), help_text="Empty until published."
    )
    offer_due_at = serializers.DateTimeField()
    gas = GasTermsSerializer(allow_null=True, read_only=True)

    class Meta(AuctionSerializer.Meta):
        fields = [
            *AuctionSerializer.Meta.fields,
            "bids_per_slot",
            "distinct_prices",
            "obligation_order",
            "notes",
            "specification_version",
            "offer_due_at",
            "offered",
            "slots",
            "gas",
        ]


class OnBorderSerializer(serializers.Serializer[Any]):
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())
    border = serializers.CharField()


class NewAuctionSerializer(OnBorderSerializer):
    period_start = Instant()
    period_end = Instant()
    opens_at = Instant()
    closes_at = Instant()
    offered = BoundedList(
        child=serializers.IntegerField(),
        max_length=MAX_SLOTS,
        allow_null=True,
        help_text="MW for each slot, or null if the offer follows later.",
    )
    horizon = serializers.ChoiceField(Horizon.choices, required=False)
    is_base = serializers.BooleanField(required=False, help_text="One slot for the whole period.")
    notes = serializers.CharField(required=False, allow_blank=True)


class AuctionRoute(ByCommodity, ApiView):
    """A route about the auction whose code is in the address."""

    queryset = queries.auctions()
    lookup_field = "code"
    filter_backends = []

    def get_queryset(self) -> QuerySet[Auction]:
        return queries.auctions(self.commodity)

    def get_object(self) -> Auction:
        return queries.by_code(self.kwargs["code"], self.commodity)


@extend_schema_view(get=extend_schema(summary="List auctions"))
class AuctionList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SELL}
    queryset = queries.auctions(None)
    serializer_class = AuctionSerializer
    filterset_class = queries.AuctionFilters

    @extend_schema(
        summary="Create an auction and publish its specification",
        request=NewAuctionSerializer,
        responses={201: SpecificationSerializer},
        examples=[
            OpenApiExample(
                "One hour",
                {
                    "market": "ch-it-intraday",
                    "border": "CH-IT",
                    "period_start": "2030-01-16T00:00:00+01:00",
                    "period_end": "2030-01-16T01:00:00+01:00",
                    "opens_at": "2030-01-15T16:00:00+01:00",
                    "closes_at": "2030-01-15T16:30:00+01:00",
                    "offered": [300, 300, 250, 250],
                },
                request_only=True,
            )
        ],
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewAuctionSerializer)
        border = in_market(data.pop("market"), data.pop("border"))
        auction = operations.create_auction(actor=self.actor, border=border, **data)
        return Response(SpecificationSerializer(auction).data, 201)


@extend_schema_view(get=extend_schema(summary="Read an auction's specification and status"))
class AuctionDetail(AuctionRoute, ApiDetail):
    commodity = None
    access = {"GET": Audience.PUBLIC}
    serializer_class = SpecificationSerializer


class AuctionRetry(AuctionRoute):
    commodity = None
    access = {"POST": Permission.MANAGE_AUCTIONS}

    @extend_schema(
        summary="Hand an auction that was set aside back to the clock",
        request=None,
        responses={204: None},
    )
    def post(self, request: Request, code: str) -> Response:
        operations.retry(actor=self.actor, auction=self.get_object())
        return Response(status=204)
