from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.default_bids.shadow import operations
from auctions.lifecycle.api import AuctionRoute, OnBorderSerializer, SpecificationSerializer
from auctions.lifecycle.specification import MAX_SLOTS
from auctions.network.queries import in_market
from auctions.results.api import ResultSerializer
from portal.access import Permission
from portal.api.base import ApiView
from portal.api.fields import BoundedList, Instant


class NewShadowAuctionSerializer(OnBorderSerializer):
    period_start = Instant()
    period_end = Instant()
    launches_at = Instant(help_text="When default bids are frozen.")
    offered = BoundedList(
        child=serializers.IntegerField(), max_length=MAX_SLOTS, help_text="MW for each slot."
    )
    notes = serializers.CharField(required=False, allow_blank=True)


class Announce(ApiView):
    access = {"POST": Permission.SELL}
    serializer_class = SpecificationSerializer

    @extend_schema(
        summary="Announce a shadow auction",
        request=NewShadowAuctionSerializer,
        responses={201: SpecificationSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewShadowAuctionSerializer)
        border = in_market(data.pop("market"), data.pop("border"))
        auction = operations.announce_shadow_auction(actor=self.actor, border=border, **data)
        return self.answer(auction, 201)


class Launch(AuctionRoute):
    access = {"POST": Permission.SELL}
    serializer_class = SpecificationSerializer

    @extend_schema(summary="Launch a shadow auction ahead of its time", request=None)
    def post(self, request: Request, code: str) -> Response:
        return self.answer(operations.launch(actor=self.actor, auction=self.get_object()))


class Provisional(AuctionRoute):
    access = {"GET": Permission.SELL}
    serializer_class = ResultSerializer

    @extend_schema(summary="What confirming a shadow auction would publish")
    def get(self, request: Request, code: str) -> Response:
        cleared = operations.provisional(actor=self.actor, auction=self.get_object())
        return self.answer({"result": cleared.result, "slots": cleared.slots})


class Confirm(AuctionRoute):
    access = {"POST": Permission.SELL}
    serializer_class = SpecificationSerializer

    @extend_schema(
        summary="Confirm a shadow auction, and publish its results",
        description="Your other shadow auctions launched at the same instant are confirmed too.",
        request=None,
    )
    def post(self, request: Request, code: str) -> Response:
        return self.answer(operations.confirm(actor=self.actor, auction=self.get_object()))
