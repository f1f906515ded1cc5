from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.ledger.api import EntrySerializer
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from settlement.invoicing import operations, queries
from settlement.invoicing.models import Invoice, InvoiceStatus


class InvoiceSerializer(serializers.ModelSerializer[Invoice]):
    organisation = serializers.CharField(source="organisation.eic")
    month = serializers.DateField(format="%Y-%m")
    open_amount = Amount()
    status = serializers.ChoiceField(InvoiceStatus.choices)

    class Meta:
        model = Invoice
        fields = [
            "number",
            "organisation",
            "month",
            "issue_date",
            "due_date",
            "currency",
            "net",
            "tax_treatment",
            "tax_rate",
            "tax",
            "total",
            "open_amount",
            "status",
        ]


class InvoiceDetailSerializer(InvoiceSerializer):
    lines = serializers.SerializerMethodField()

    class Meta(InvoiceSerializer.Meta):
        fields = [*InvoiceSerializer.Meta.fields, "seller", "buyer", "lines"]

    @extend_schema_field(EntrySerializer(many=True))
    def get_lines(self, invoice: Invoice) -> Any:
        entries = queries.billed_entries(invoice).select_related("organisation")
        return EntrySerializer(entries, many=True).data


class RunSerializer(serializers.Serializer[Any]):
    month = serializers.RegexField(
        r"^2[01]\d\d-(0[1-9]|1[0-2])$", help_text="Of delivery: 2027-01."
    )
    early = serializers.BooleanField(default=False, help_text="Needed before the month has ended.")


class RunResultSerializer(serializers.Serializer[Any]):
    invoices = InvoiceSerializer(many=True, help_text="Those that this run issued.")


class InvoiceRoute(ApiView):
    queryset = Invoice.objects.none()
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[Invoice]:
        return queries.invoices()


@extend_schema_view(get=extend_schema(summary="List invoices"))
class InvoiceList(InvoiceRoute, ApiList):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    serializer_class = InvoiceSerializer
    filterset_class = queries.InvoiceFilters


@extend_schema_view(get=extend_schema(summary="Read an invoice with its lines"))
class InvoiceDetail(InvoiceRoute, ApiDetail):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    serializer_class = InvoiceDetailSerializer


class InvoicePdf(InvoiceRoute):
    access = {"GET": Permission.VIEW_ACCOUNTS}

    @extend_schema(summary="An invoice's signed PDF", responses=PDF_RESPONSES)
    def get(self, request: Request, number: str) -> HttpResponseBase:
        return serve_when_ready(self.get_object().document_key)


class InvoiceRuns(ApiView):
    access = {"POST": Permission.SETTLE}
    serializer_class = RunResultSerializer

    @extend_schema(summary="Invoice a month of delivery", request=RunSerializer)
    def post(self, request: Request) -> Response:
        data = self.read(RunSerializer)
        month = serializers.DateField().to_internal_value(f"{data['month']}-01")
        issued = operations.run_month(actor=self.actor, month=month, early=data["early"])
        found = queries.invoices().filter(pk__in=[invoice.pk for invoice in issued])
        return self.answer({"invoices": found.order_by("pk")})
