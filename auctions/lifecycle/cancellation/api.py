from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.lifecycle import operations, queries
from auctions.lifecycle.api import AuctionRoute, AuctionSerializer
from portal.access import Audience
from portal.api.base import ApiView
from portal.api.fields import BoundedList
from portal.errors import Fault, refuse_faults


class CancellationSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(help_text="Public.")


class BulkCancellationSerializer(CancellationSerializer):
    auctions = BoundedList(
        child=serializers.CharField(),
        max_length=operations.MAX_CANCELLED_AT_ONCE,
        help_text="Their codes.",
    )


class CancelledSerializer(serializers.Serializer[Any]):
    auctions = AuctionSerializer(many=True)


class Cancel(AuctionRoute):
    commodity = None
    access = {"POST": Audience.MEMBER}
    serializer_class = AuctionSerializer

    @extend_schema(
        summary="Cancel an auction, before or after its results", request=CancellationSerializer
    )
    def post(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        operations.require_canceller(self.actor, auction)
        data = self.read(CancellationSerializer)
        return self.answer(operations.cancel(actor=self.actor, auction=auction, **data))


class CancelMany(ApiView):
    access = {"POST": Audience.MEMBER}
    serializer_class = CancelledSerializer

    @extend_schema(
        summary="Cancel several auctions, or none",
        request=BulkCancellationSerializer,
        operation_id="auctions_cancel_many",
    )
    def post(self, request: Request) -> Response:
        operations.require_platform_or_seller(self.actor)
        data = self.read(BulkCancellationSerializer)
        found = queries.auctions(None).in_bulk(data["auctions"], field_name="code")
        refuse_faults(
            [
                Fault("auctions", _("No auction has the code %s.") % code, "unknown", {"index": n})
                for n, code in enumerate(data["auctions"])
                if code not in found
            ]
        )
        auctions, reason = list(found.values()), data["reason"]
        cancelled = operations.cancel_all(actor=self.actor, auctions=auctions, reason=reason)
        return self.answer({"auctions": cancelled})
