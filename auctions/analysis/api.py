from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.analysis import queries
from auctions.analysis.what_if import WhatIf
from auctions.bidding.serializers import BidSerializer
from auctions.lifecycle.api import AuctionRoute
from auctions.results.models import SlotResult
from portal.access import Audience, Permission
from portal.api.base import ApiList
from portal.api.fields import Amount, Exact
from portal.errors import Invalid


class PriceSerializer(serializers.Serializer[SlotResult]):
    auction = serializers.CharField(source="auction.code")
    border = serializers.CharField(source="auction.border.code")
    slot = serializers.IntegerField(source="number")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    offered = serializers.IntegerField()
    requested = serializers.IntegerField()
    allocated = serializers.IntegerField()
    price = Amount(source="marginal_price")
    currency = serializers.CharField(source="auction.currency")


class OtherBidsSerializer(serializers.Serializer[Any]):
    bids = BidSerializer(many=True)


class ReplayedSlotSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(source="actual.number")
    allocated = serializers.IntegerField()
    price = Amount()
    actual_allocated = serializers.IntegerField(source="actually_allocated")
    actual_price = Amount(source="actual.marginal_price")


class ReplaySerializer(serializers.Serializer[Any]):
    volume = Exact(help_text="MWh.")
    due = Amount(help_text="Without tax.")
    actual_volume = Exact()
    actual_due = Amount(source="actually_due")
    currency = serializers.CharField(source="auction.currency")
    over_credit = serializers.BooleanField(help_text="By the caller's credit limit at closure.")
    slots = ReplayedSlotSerializer(many=True)


@extend_schema_view(get=extend_schema(summary="Price history by slot, the latest delivery first"))
class Prices(ApiList):
    access = {"GET": Audience.PUBLIC}
    queryset = SlotResult.objects.none()
    serializer_class = PriceSerializer
    filterset_class = queries.PriceFilters

    def get_queryset(self) -> QuerySet[SlotResult]:
        return queries.prices()


class WhatIfRoute(AuctionRoute):
    access = {"POST": Permission.VIEW_BIDS}
    serializer_class = ReplaySerializer

    @extend_schema(
        summary="What other bids would have won and paid",
        description="They take the place of the organisation's own. Nothing is stored.",
        request=OtherBidsSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        what_if = WhatIf(self.actor, self.get_object())
        body: Any = request.data
        if not isinstance(body, dict) or not isinstance(body.get("bids"), list):
            raise Invalid.at("bids", _('Send {"bids": [...]} as JSON.'), code="required")
        return self.answer(what_if.read(body["bids"]))
