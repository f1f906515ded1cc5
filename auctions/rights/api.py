from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.rights import documents, files, operations, queries, serializers
from auctions.rights.days import BorderDay, Standing
from auctions.rights.models import Holding, Nomination, RightsDocument
from auctions.rights.views.portfolio import document_download
from portal import time
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from portal.spreadsheets.writing import XLSX_TYPE

XLSX_RESPONSES: dict[Any, Any] = {(200, XLSX_TYPE): bytes}


class Portfolio(ApiView):
    access = {"GET": Permission.VIEW_RIGHTS}
    serializer_class = serializers.PortfolioSerializer

    @extend_schema(
        summary="The organisation's rights by border and day",
        parameters=[serializers.RightsWindowSerializer],
    )
    def get(self, request: Request) -> Response:
        window = serializers.RightsWindowSerializer(data=request.query_params)
        window.is_valid(raise_exception=True)
        chosen = window.validated_data
        days = queries.portfolio(self.actor.organisation, chosen.get("since"), chosen["days"])
        return self.answer_all([day for day in days if day.held])


@extend_schema_view(get=extend_schema(summary="The organisation's rows of the holdings ledger"))
class Movements(ApiList):
    access = {"GET": Permission.VIEW_RIGHTS}
    queryset = Holding.objects.none()
    serializer_class = serializers.HoldingSerializer
    filterset_class = queries.HoldingFilters

    def get_queryset(self) -> QuerySet[Holding]:
        return queries.holdings(self.actor.organisation)


class _OwnDay(ApiView):
    def standing(self, where: BorderDay) -> Standing:
        return queries.standing(self.actor.organisation, where, time.now())


class Day(_OwnDay):
    access = {"GET": Permission.VIEW_RIGHTS, "PUT": Permission.NOMINATE}
    parser_classes = [ExactJSONParser, MultiPartParser]
    serializer_class = serializers.RightsBySlotSerializer

    @extend_schema(
        summary="The organisation's rights, nomination and deadline in each slot of a day",
        operation_id="rights_day_retrieve",
    )
    def get(self, request: Request, **address: str) -> Response:
        return self.answer(self.standing(queries.border_day(**address)))

    @extend_schema(
        summary="Replace the day's nomination",
        description="It is registered whole or not at all. A slot that a file leaves out is zero, "
        "unless its deadline has passed.",
        request={
            "application/json": serializers.NewNominationSerializer,
            "multipart/form-data": serializers.NominationFileSerializer,
        },
    )
    def put(self, request: Request, **address: str) -> Response:
        where = queries.border_day(**address)
        if request.content_type.startswith("multipart/"):
            data = self.read(serializers.NominationFileSerializer)
            given = files.read(data.pop("file").read(), where)
            data["quantities"] = operations.with_gaps_filled(self.standing(where), given)
            data["cause"] = Nomination.Cause.FILE
        else:
            data = self.read(serializers.NewNominationSerializer)
        operations.nominate(actor=self.actor, border=where.border, day=where.day, **data)
        return self.answer(self.standing(where))


class Template(_OwnDay):
    access = {"GET": Permission.VIEW_RIGHTS}

    @extend_schema(summary="The day's nomination file, filled in", responses=XLSX_RESPONSES)
    def get(self, request: Request, **address: str) -> HttpResponseBase:
        return files.template(self.standing(queries.border_day(**address)))


class _OwnDocuments(ApiView):
    access = {"GET": Permission.VIEW_RIGHTS}
    queryset = RightsDocument.objects.none()
    serializer_class = serializers.RightsDocumentSerializer

    def get_queryset(self) -> QuerySet[RightsDocument]:
        return queries.documents(self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="The organisation's rights documents, newest first"))
class DocumentList(_OwnDocuments, ApiList):
    filterset_class = queries.DocumentFilters


@extend_schema_view(get=extend_schema(summary="A rights document"))
class DocumentDetail(_OwnDocuments, ApiDetail):
    pass


class DocumentPdf(_OwnDocuments):
    @extend_schema(
        summary="A rights document as a signed PDF",
        description="The first request has it made: 202 until it is ready.",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        document = self.get_object()
        documents.ask_for_pdf(document)
        return serve_when_ready(documents.pdf_key(document))


class DocumentExport(_OwnDocuments):
    @extend_schema(summary="A rights document as an Excel file", responses=XLSX_RESPONSES)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return document_download(self.get_object())


@extend_schema_view(
    get=extend_schema(summary="The nominations that stand on the operator's borders")
)
class NominationList(ApiList):
    access = {"GET": Permission.FOLLOW_SALES}
    queryset = Nomination.objects.none()
    serializer_class = serializers.NominationSerializer
    filterset_class = queries.NominationFilters

    def get_queryset(self) -> QuerySet[Nomination]:
        return queries.nominations_for(self.actor.organisation)


class NominationExport(ApiView):
    access = {"GET": Permission.FOLLOW_SALES}

    @extend_schema(summary="A day's nominations by holder and slot", responses=XLSX_RESPONSES)
    def get(self, request: Request, **address: str) -> HttpResponseBase:
        where = queries.border_day(**address)
        return files.schedules(where, queries.day_for(self.actor.organisation, where), "xlsx")


class DeadlineList(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = serializers.NominationDeadlinesSerializer

    @extend_schema(summary="The nomination deadline of each border")
    def get(self, request: Request) -> Response:
        return self.answer_all(queries.deadlines())


class DeadlineEdit(ApiView):
    access = {"PUT": Permission.SELL}
    serializer_class = serializers.NominationDeadlineSerializer

    @extend_schema(
        summary="Set a border's nomination deadline",
        request=serializers.NewNominationDeadlineSerializer,
    )
    def put(self, request: Request, **address: str) -> Response:
        border = queries.border_by_code(**address)
        data = self.read(serializers.NewNominationDeadlineSerializer)
        return self.answer(operations.set_deadline(actor=self.actor, border=border, **data))
