from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.bidding import operations, queries, rules, serializers
from auctions.bidding.models import BidSet, Channel, PackedBids
from auctions.bidding.views import template_download
from auctions.lifecycle.api import AuctionRoute
from auctions.lifecycle.commodities import ByCommodity
from auctions.lifecycle.models import Auction
from auctions.lifecycle.queries import by_code
from auctions.mechanisms.explicit import Bid
from portal.access import Permission
from portal.api.base import ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.errors import Fault, Invalid
from portal.money import rounded
from portal.spreadsheets.writing import XLSX_TYPE

BODIES = {
    "application/json": serializers.SubmissionSerializer,
    "multipart/form-data": serializers.FileSubmissionSerializer,
}


class TakesBids(ApiView):
    """A route whose body is a set of bids, or a bid file."""

    parser_classes = [ExactJSONParser, MultiPartParser]

    def entries(self, auction: Auction) -> tuple[Sequence[rules.Entry], Channel]:
        # Read by hand: a serializer for each bid would be too slow for the rush before the gate.
        body: Any = self.request.data
        upload = body.get("file") if isinstance(body, dict) else None
        if isinstance(upload, UploadedFile):
            if entries := operations.entries_from_file(upload.read(), auction):
                return entries, Channel.FILE
            message = _("The file holds no bids. To withdraw your bids, send an empty list.")
            raise Invalid.at("file", message, code="empty")
        if not isinstance(body, dict) or not isinstance(body.get("bids"), list):
            message = _('Send {"bids": [...]} as JSON, or a bid file as the form field "file".')
            raise Invalid.at("bids", message, code="required")
        return body["bids"], Channel.API if self.request.auth else Channel.PAGE

    def replaces(self) -> int | None:
        value = self.request.data.get("replaces")  # type: ignore[union-attr]
        if value is None:
            return None
        if not (str(value).isdecimal() and len(str(value)) < 10):
            raise Invalid.at("replaces", _("Give the number of the version that you replace."))
        return int(value)


def assessed(assessment: operations.Assessment) -> dict[str, Any]:
    return {
        "obligation": str(rounded(assessment.obligation)),
        "limit": str(assessment.limit),
        "warnings": [warning.as_dict() for warning in assessment.warnings],
    }


def acknowledgement(bid_set: PackedBids, assessment: operations.Assessment) -> Response:
    names = ("version", "registered_at", "bid_count", "digest")
    fields = {name: getattr(bid_set, name) for name in names}
    if isinstance(bid_set, BidSet):
        fields["signed_receipt"] = bid_set.signed_receipt
    return Response({"receipt": str(bid_set), **fields, **assessed(assessment)})


def findings(
    bids: Sequence[Bid], faults: Sequence[Fault], assessment: operations.Assessment
) -> dict[str, Any]:
    return {
        "errors": [fault.as_dict() for fault in faults],
        "bids": [] if faults else serializers.written(bids),
        **assessed(assessment),
    }


def preview(current: PackedBids | None, bids: Sequence[Bid]) -> dict[str, Any]:
    return {
        "version": current.version if current else 0,
        "changes": serializers.written_changes(current.bids if current else [], bids),
    }


def standing(bid_set: PackedBids | None) -> Response:
    if bid_set is None:
        return Response({"version": 0, "receipt": None, "registered_at": None, "bids": []})
    return Response(serializers.BidSetSerializer(bid_set).data)


class Bids(TakesBids, AuctionRoute):
    access = {"GET": Permission.VIEW_BIDS, "PUT": Permission.BID}

    @extend_schema(
        summary="The organisation's current bids", responses=serializers.BidSetSerializer
    )
    def get(self, request: Request, code: str) -> Response:
        return standing(queries.current(self.actor.organisation, self.get_object()))

    @extend_schema(
        summary="Replace the organisation's bids",
        description="The set is registered whole or not at all. An empty list withdraws.",
        request=BODIES,
        responses=serializers.AcknowledgementSerializer,
        examples=[
            OpenApiExample(name, {"bids": bids}, request_only=True)
            for name, bids in {
                "Electricity": [{"slot": 1, "price": "12.50", "quantity": 20}],
                "Gas, one round": [{"quantity": 4000, "premium": "0.015", "minimum": 1000}],
                "Gas, a clock": [{"quantity": 4000}],
                "Withdraw": [],
            }.items()
        ],
    )
    def put(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        entries, channel = self.entries(auction)
        bid_set, assessment = operations.submit_bids(
            actor=self.actor,
            auction=auction,
            entries=entries,
            channel=channel,
            replaces=self.replaces(),
        )
        return acknowledgement(bid_set, assessment)


class BidsCheck(TakesBids, AuctionRoute):
    access = {"POST": Permission.BID}

    @extend_schema(
        summary="Check bids or a bid file, and register nothing",
        request=BODIES,
        responses=serializers.CheckSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        entries, channel = self.entries(auction)
        bids, faults, assessment = operations.check_bids(
            actor=self.actor, auction=auction, entries=entries
        )
        answer = findings(bids, faults, assessment)
        if channel == Channel.FILE and not faults:
            answer |= preview(queries.current(self.actor.organisation, auction), bids)
        return Response(answer)


@extend_schema_view(get=extend_schema(summary="The organisation's receipts, newest first"))
class Receipts(ByCommodity, ApiList):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = BidSet.objects.none()
    serializer_class = serializers.ReceiptSerializer

    def get_queryset(self) -> QuerySet[BidSet]:
        sets = queries.versions(self.actor.organisation, by_code(self.kwargs["code"]))
        return sets.defer("packed").select_related("registered_by")


class Receipt(AuctionRoute):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = serializers.BidSetSerializer

    @extend_schema(summary="One version of the organisation's bids")
    def get(self, request: Request, code: str, version: int) -> Response:
        versions = queries.versions(self.actor.organisation, self.get_object())
        return self.answer(get_object_or_404(versions, version=version))


class Template(AuctionRoute):
    access = {"GET": Permission.VIEW_BIDS}

    @extend_schema(
        summary="A bid file that holds the current bids", responses={(200, XLSX_TYPE): bytes}
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        return template_download(self.actor.organisation, self.get_object())
