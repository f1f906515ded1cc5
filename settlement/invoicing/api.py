from collections.abc import Mapping
from datetime import date
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.ledger.api import EntrySerializer
from portal.access import Access, Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount
from portal.documents.api import PDF_RESPONSES, PendingSerializer, serve_when_ready
from portal.errors import Forbidden
from portal.spreadsheets.writing import XLSX_TYPE
from settlement.invoicing import drafts, operations, queries
from settlement.invoicing.models import Invoice, InvoiceStatus, Run


class MonthField(serializers.RegexField):
    def __init__(self, **options: Any) -> None:
        super().__init__(r"^2[01][0-9]{2}-(0[1-9]|1[0-2])\Z", **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        return date.fromisoformat(f"{super().run_validation(data)}-01")

    def to_representation(self, value: Any) -> str:
        return f"{value:%Y-%m}"


class InvoiceSerializer(serializers.ModelSerializer[Invoice]):
    organisation = serializers.CharField(source="organisation.eic")
    creditor = serializers.CharField(
        source="creditor.eic", allow_null=True, help_text="The operator. Null for the platform."
    )
    is_credit_note = serializers.BooleanField(help_text="Its amounts are below zero.")
    corrects = serializers.CharField(source="corrects.number", allow_null=True)
    month = MonthField()
    open_amount = Amount()
    status = serializers.ChoiceField(InvoiceStatus.choices)

    class Meta:
        model = Invoice
        fields = [
            *("number", "is_credit_note", "corrects", "organisation", "creditor"),
            *("month", "issue_date", "due_date", "payment_reference", "currency"),
            *("net", "interest", "levy", "gross_up", "tax_treatment", "tax_rate", "tax", "total"),
            *("open_amount", "status"),
        ]


class InvoiceDetailSerializer(InvoiceSerializer):
    lines = serializers.SerializerMethodField()

    class Meta(InvoiceSerializer.Meta):
        fields = [
            *InvoiceSerializer.Meta.fields,
            *("reason", "levies", "withholding_rate", "seller", "buyer", "lines"),
        ]

    @extend_schema_field(EntrySerializer(many=True))
    def get_lines(self, invoice: Invoice) -> Any:
        entries = queries.billed_entries(invoice).select_related("organisation", "creditor")
        return EntrySerializer(entries, many=True).data


class CreditNoteSerializer(serializers.Serializer[Any]):
    net = Amount(help_text="Above zero, and before tax.")
    reason = serializers.CharField(max_length=2000)


class TaxCertificateSerializer(serializers.Serializer[Any]):
    certificate = serializers.CharField(max_length=140)


class InvoiceMonthSerializer(serializers.Serializer[Any]):
    month = MonthField(help_text="Of delivery: 2027-01.")


class RunSerializer(InvoiceMonthSerializer):
    early = serializers.BooleanField(default=False, help_text="Needed before the month has ended.")
    background = serializers.BooleanField(
        default=False, help_text="Answer 202 after the first members, and leave the rest to run."
    )


class InvoiceDraftSerializer(serializers.Serializer[Any]):
    organisation = serializers.CharField(source="organisation.eic")
    creditor = serializers.CharField(source="creditor.eic", allow_null=True)
    currency = serializers.CharField()
    line_count = serializers.IntegerField()
    net = Amount()
    other_taxes = Amount(allow_null=True, help_text="Levies and gross-up.")
    tax = Amount(allow_null=True)
    total = Amount(allow_null=True)
    problem = serializers.CharField(help_text="Why a run holds it back, or empty.")


class RunPreviewSerializer(InvoiceMonthSerializer):
    deadline = serializers.DateField()
    drafts = InvoiceDraftSerializer(many=True)


class RunResultSerializer(serializers.Serializer[Any]):
    invoices = InvoiceSerializer(many=True, help_text="Those that this run issued.")
    held_back = InvoiceDraftSerializer(many=True)


class RunProgressSerializer(serializers.ModelSerializer[Run]):
    month = MonthField()
    documents = serializers.SerializerMethodField(help_text="How many are issued, and signed.")

    class Meta:
        model = Run
        fields = [
            "id",
            "month",
            "started_at",
            "finished_at",
            "members",
            "members_done",
            "documents",
        ]

    def get_documents(self, run: Run) -> dict[str, int]:
        return queries.progress(run)


class InvoiceRoute(ApiView):
    access: ClassVar[Mapping[str, Access]] = {"GET": Audience.MEMBER}
    queryset = Invoice.objects.none()
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[Invoice]:
        if not queries.may_read(self.actor):
            raise Forbidden(_("Your role does not allow this."))
        return queries.invoices()


@extend_schema_view(get=extend_schema(summary="List invoices and credit notes"))
class InvoiceList(InvoiceRoute, ApiList):
    serializer_class = InvoiceSerializer
    filterset_class = queries.InvoiceFilters


@extend_schema_view(get=extend_schema(summary="Read an invoice with its lines"))
class InvoiceDetail(InvoiceRoute, ApiDetail):
    serializer_class = InvoiceDetailSerializer


class InvoicePdf(InvoiceRoute):
    @extend_schema(summary="An invoice's signed PDF, with its XML inside", responses=PDF_RESPONSES)
    def get(self, request: Request, number: str) -> HttpResponseBase:
        invoice = self.get_object()
        with scopes_disabled():  # the document is the buyer's, and its seller may read it
            return serve_when_ready(invoice.document_key)


class InvoiceAnnex(InvoiceRoute):
    @extend_schema(
        summary="An invoice's Excel annex, down to the slot",
        responses={(200, XLSX_TYPE): bytes, 202: PendingSerializer},
    )
    def get(self, request: Request, number: str) -> HttpResponseBase:
        invoice = self.get_object()
        with scopes_disabled():
            return serve_when_ready(invoice.annex_key)


class CreditNotes(InvoiceRoute):
    access = {"POST": Permission.SETTLE}
    serializer_class = InvoiceDetailSerializer

    @extend_schema(
        summary="Credit all or part of an invoice",
        request=CreditNoteSerializer,
        responses={201: InvoiceDetailSerializer},
    )
    def post(self, request: Request, number: str) -> Response:
        invoice, data = self.get_object(), self.read(CreditNoteSerializer)
        note = operations.issue_credit_note(actor=self.actor, invoice=invoice, **data)
        return self.answer(queries.invoices().get(pk=note.pk), 201)


class Withholding(InvoiceRoute):
    access = {"POST": Permission.SETTLE}
    serializer_class = InvoiceSerializer

    @extend_schema(summary="Record the tax that was withheld", request=TaxCertificateSerializer)
    def post(self, request: Request, number: str) -> Response:
        invoice, data = self.get_object(), self.read(TaxCertificateSerializer)
        operations.record_withholding(actor=self.actor, invoice=invoice, **data)
        return self.answer(self.get_object())


@extend_schema_view(get=extend_schema(summary="List monthly runs"))
class InvoiceRuns(ApiList):
    access = {"GET": Permission.SETTLE, "POST": Permission.SETTLE}
    queryset = queries.runs()
    serializer_class = RunProgressSerializer

    @extend_schema(
        summary="Invoice a month of delivery",
        request=RunSerializer,
        responses={200: RunResultSerializer, 202: RunProgressSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(RunSerializer)
        if data.pop("background"):
            return self.answer(operations.start_run(actor=self.actor, **data), 202)
        issued = operations.run_month(actor=self.actor, **data)
        found = queries.invoices().filter(pk__in=[invoice.pk for invoice in issued])
        held_back = [draft for draft in drafts.drafts(data["month"]) if draft.problem]
        result = {"invoices": found.order_by("pk"), "held_back": held_back}
        return Response(RunResultSerializer(result).data)


@extend_schema_view(get=extend_schema(summary="A monthly run's progress"))
class InvoiceRun(ApiDetail):
    access = {"GET": Permission.SETTLE}
    queryset = queries.runs()
    serializer_class = RunProgressSerializer


class RunPreview(ApiView):
    access = {"GET": Permission.SETTLE}
    serializer_class = RunPreviewSerializer

    @extend_schema(summary="What a run would issue now", parameters=[InvoiceMonthSerializer])
    def get(self, request: Request) -> Response:
        asked = InvoiceMonthSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        month = asked.validated_data["month"]
        return self.answer(
            {"month": month, "deadline": queries.deadline(month), "drafts": drafts.drafts(month)}
        )
