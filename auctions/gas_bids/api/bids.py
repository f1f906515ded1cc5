from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas_bids import files, operations, queries
from auctions.gas_bids.api import serializers as shapes
from auctions.gas_bids.models import Channel, GasBidSet
from auctions.gas_bids.standing import standing_in, standings
from auctions.gas_bids.submissions import Submission, by_code
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.api import AuctionRoute
from auctions.lifecycle.models import GAS, Auction
from portal.access import Permission
from portal.api.base import ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.spreadsheets.writing import XLSX_TYPE

JSON, MULTIPART = "application/json", "multipart/form-data"
ONE = {JSON: shapes.GasSubmissionSerializer, MULTIPART: shapes.GasFileSerializer}
MANY = {JSON: shapes.GasBatchSerializer, MULTIPART: shapes.GasBatchFileSerializer}


class GasRoute(AuctionRoute):
    commodity = GAS


class _Bidding(ApiView):
    parser_classes = [ExactJSONParser, MultiPartParser]

    @property
    def has_file(self) -> bool:
        return self.request.content_type.startswith(MULTIPART)

    def one(self) -> list[Submission]:
        auction = self.get_object()
        if not self.has_file:
            return [Submission(auction, **self.read(shapes.GasSubmissionSerializer))]
        options = self.read(shapes.GasFileSerializer)
        [submission] = files.read_submissions(options.pop("file").read(), auction)
        return [replace(submission, **{k: v for k, v in options.items() if v is not None})]

    def many(self) -> list[Submission]:
        if self.has_file:
            return files.read_submissions(self.read(shapes.GasBatchFileSerializer)["file"].read())
        return by_code(self.read(shapes.GasBatchSerializer)["auctions"])

    def submit(self, submissions: list[Submission]) -> list[dict[str, Any]]:
        channel = Channel.FILE if self.has_file else Channel.API
        registered = operations.submit(actor=self.actor, submissions=submissions, channel=channel)
        return [
            {
                **shapes.GasReceiptSerializer(bid_set).data,
                "warnings": [warning.as_dict() for warning in placement.warnings],
            }
            for bid_set, placement in registered
        ]

    def check(self, submissions: list[Submission]) -> Any:
        placements = operations.check(actor=self.actor, submissions=submissions)
        return shapes.GasCheckSerializer(placements, many=True).data


class Bids(_Bidding, GasRoute):
    access = {"GET": Permission.VIEW_BIDS, "PUT": Permission.BID}
    serializer_class = shapes.GasStandingSerializer

    @extend_schema(summary="The company's standing gas bids, and the range that it may bid")
    def get(self, request: Request, code: str) -> Response:
        return self.answer(standing_in(self.actor.organisation, self.get_object()))

    @extend_schema(
        summary="Replace the company's bids in a gas auction",
        description="Registered whole or not at all, early bids included. An empty list withdraws.",
        request=ONE,
        responses=shapes.GasAcknowledgementSerializer,
    )
    def put(self, request: Request, code: str) -> Response:
        return Response(self.submit(self.one())[0])


class BidsCheck(_Bidding, GasRoute):
    access = {"POST": Permission.BID}

    @extend_schema(
        summary="Check gas bids, and register nothing",
        request=ONE,
        responses=shapes.GasCheckSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        return Response(self.check(self.one())[0])


@extend_schema_view(get=extend_schema(summary="The company's gas receipts, newest first"))
class Batch(_Bidding, ApiList):
    access = {"GET": Permission.VIEW_BIDS, "POST": Permission.BID}
    queryset = GasBidSet.objects.none()
    serializer_class = shapes.GasReceiptSerializer
    filterset_class = queries.RecordFilters

    def get_queryset(self) -> QuerySet[GasBidSet]:
        return queries.own_sets(self.actor.organisation)

    @extend_schema(
        summary="Replace the company's bids in many gas auctions",
        description="One bad bid refuses the whole batch (RBP Art. 10.vi).",
        request=MANY,
        responses=shapes.GasBatchAnswerSerializer,
    )
    def post(self, request: Request) -> Response:
        return Response({"results": self.submit(self.many())})


class BatchCheck(_Bidding):
    access = {"POST": Permission.BID}

    @extend_schema(
        summary="Check bids for many gas auctions, and register nothing",
        request=MANY,
        responses=shapes.GasBatchCheckSerializer,
    )
    def post(self, request: Request) -> Response:
        return Response({"results": self.check(self.many())})


class BatchTemplate(ApiView):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = Auction.objects.none()
    filterset_class = queries.OpenFilters

    @extend_schema(
        summary="A bid file for the open gas auctions",
        responses={(200, XLSX_TYPE): bytes},
        filters=True,
    )
    def get(self, request: Request) -> HttpResponse:
        found = self.filter_queryset(queries.open_auctions())[: operations.MAX_AUCTIONS]
        return files.template_download("gas-bids", standings(self.actor.organisation, list(found)))


class Template(GasRoute):
    access = {"GET": Permission.VIEW_BIDS}

    @extend_schema(
        summary="A bid file that holds the standing gas bids", responses={(200, XLSX_TYPE): bytes}
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        standing = standing_in(self.actor.organisation, self.get_object())
        return files.template_download(code, [standing])


@extend_schema_view(get=extend_schema(summary="The company's receipts in a gas auction"))
class Receipts(ApiList):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = GasBidSet.objects.none()
    serializer_class = shapes.GasReceiptSerializer

    def get_queryset(self) -> QuerySet[GasBidSet]:
        auction = lifecycle.by_code(self.kwargs["code"], GAS)
        return queries.versions(self.actor.organisation, auction)


class Receipt(GasRoute):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = shapes.GasReceiptSerializer

    @extend_schema(summary="One version of the company's gas bids")
    def get(self, request: Request, code: str, version: int) -> Response:
        versions = queries.versions(self.actor.organisation, self.get_object())
        return self.answer(get_object_or_404(versions, version=version))
