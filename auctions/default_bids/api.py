from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.bidding import api as bidding
from auctions.bidding.models import Channel
from auctions.bidding.serializers import (
    AcknowledgementSerializer,
    BidSetSerializer,
    CheckSerializer,
)
from auctions.default_bids import operations, queries
from auctions.default_bids.models import DefaultBids
from auctions.default_bids.slots import sample_auction
from auctions.lifecycle.api import OnBorderSerializer
from auctions.network.queries import in_market
from portal import time
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView


class DefaultValiditySerializer(serializers.Serializer[Any]):
    valid_from = serializers.DateField(required=False, help_text="The first delivery day.")
    valid_until = serializers.DateField(required=False, allow_null=True)


class NewDefaultBidsSerializer(OnBorderSerializer, DefaultValiditySerializer):
    product = serializers.CharField(help_text="A product's `key`, D-SHADOW or I-INTRADAY.")


class DefaultBidsSerializer(serializers.ModelSerializer[DefaultBids]):
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    status = serializers.CharField(help_text="active, empty, expired or ended.")
    bid_count = serializers.IntegerField()
    first_minute = serializers.IntegerField(help_text="Where slot 1 starts on the day's clock.")

    class Meta:
        model = DefaultBids
        fields = [
            *("number", "market", "border", "product", "status", "valid_from", "valid_until"),
            *("is_base", "first_minute", "last_minute", "slot_minutes", "bid_count"),
        ]


class _Own(ApiView):
    queryset = DefaultBids.objects.none()
    serializer_class = DefaultBidsSerializer
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[DefaultBids]:
        return queries.own(self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="List the organisation's default bids"))
class DefaultBidsList(_Own, ApiList):
    access = {"GET": Permission.VIEW_BIDS, "POST": Permission.BID}
    filterset_class = queries.DefaultBidFilters

    @extend_schema(
        summary="Start default bids for a product",
        description="They have no bids until you put some.",
        request=NewDefaultBidsSerializer,
        responses={201: DefaultBidsSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewDefaultBidsSerializer)
        border = in_market(data.pop("market"), data.pop("border"))
        defaults = operations.create_default_bids(actor=self.actor, border=border, **data)
        return self.answer(defaults, 201)


@extend_schema_view(get=extend_schema(summary="Read which auctions default bids are for"))
class DefaultBidsDetail(_Own, ApiDetail):
    access = {"GET": Permission.VIEW_BIDS, "PATCH": Permission.BID, "DELETE": Permission.BID}

    @extend_schema(summary="Change default bids' delivery days", request=DefaultValiditySerializer)
    def patch(self, request: Request, number: int) -> Response:
        defaults, days = self.get_object(), self.read(DefaultValiditySerializer)
        return self.answer(operations.change_validity(actor=self.actor, defaults=defaults, **days))

    @extend_schema(summary="End default bids", responses={204: None})
    def delete(self, request: Request, number: int) -> Response:
        operations.end_default_bids(actor=self.actor, defaults=self.get_object())
        return Response(status=204)


class Bids(bidding.TakesBids, _Own):
    access = {"GET": Permission.VIEW_BIDS, "PUT": Permission.BID}

    @extend_schema(summary="The current set of default bids", responses=BidSetSerializer)
    def get(self, request: Request, number: int) -> Response:
        return bidding.standing(self.get_object().current)

    @extend_schema(
        summary="Replace the set of default bids",
        description="Slots are numbered as on a day with no clock change.",
        request=bidding.BODIES,
        responses=AcknowledgementSerializer,
    )
    def put(self, request: Request, number: int) -> Response:
        defaults = self.get_object()
        entries, _channel = self.entries(sample_auction(defaults, time.now()))
        saved = operations.save_bids(
            actor=self.actor, defaults=defaults, entries=entries, replaces=self.replaces()
        )
        return bidding.acknowledgement(*saved)


class BidsCheck(bidding.TakesBids, _Own):
    access = {"POST": Permission.BID}

    @extend_schema(
        summary="Check default bids or a file of them, and save nothing",
        request=bidding.BODIES,
        responses=CheckSerializer,
    )
    def post(self, request: Request, number: int) -> Response:
        defaults = self.get_object()
        entries, channel = self.entries(sample_auction(defaults, time.now()))
        bids, faults, assessment = operations.check_bids(
            actor=self.actor, defaults=defaults, entries=entries
        )
        answer = bidding.findings(bids, faults, assessment)
        if channel == Channel.FILE and not faults:
            answer |= bidding.preview(defaults.current, bids)
        return Response(answer)
