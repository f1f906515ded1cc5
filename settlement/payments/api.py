from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.api import TransferSerializer
from participants.ledger.api import EntrySerializer
from participants.ledger.models import Entry
from portal.access import Permission
from portal.api.base import ApiList
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import invoices
from settlement.payments import operations, queries


@extend_schema_view(get=extend_schema(summary="List an invoice's payments"))
class Payments(ApiList):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.SETTLE}
    queryset = Entry.objects.none()
    serializer_class = EntrySerializer

    def invoice(self) -> Invoice:
        return get_object_or_404(invoices(), number=self.kwargs["number"])

    def get_queryset(self) -> QuerySet[Entry]:
        return queries.payments_of(self.invoice())

    @extend_schema(
        summary="Record a payment", request=TransferSerializer, responses={201: EntrySerializer}
    )
    def post(self, request: Request, number: str) -> Response:
        invoice, data = self.invoice(), self.read(TransferSerializer)
        return self.answer(
            operations.record_payment(actor=self.actor, invoice=invoice, **data), 201
        )
