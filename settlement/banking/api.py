from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.agreements.api import MULTIPART, WITH_FILES, UploadSerializer
from participants.collateral.routes import Act, ExplanationSerializer, Listing, Reading, act, reads
from participants.organisations.queries import network_users
from portal.access import Permission
from portal.api.base import ApiView
from portal.api.fields import BoundedList
from portal.documents.views import serve
from portal.errors import Conflict
from settlement.banking import importing, operations, payouts, queries
from settlement.banking.models import Line, Payout, PayoutOrder, Statement
from settlement.payments.api import PaymentSerializer

READ = {"GET": Permission.SETTLE}
WRITE = {"POST": Permission.SETTLE}


def _id() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**63 - 1)


def _numbers(**options: Any) -> BoundedList:
    number = serializers.CharField(max_length=30)
    return BoundedList(child=number, max_length=payouts.MAX_PAYOUTS, **options)


class BankStatementSerializer(serializers.ModelSerializer[Statement]):
    line_count = serializers.IntegerField()
    waiting = serializers.IntegerField(help_text="Lines being matched, or left to be assigned.")

    class Meta:
        model = Statement
        fields = [
            *("id", "identifier", "format", "account", "opening_date", "opening"),
            *("closing_date", "closing", "imported_at", "line_count", "waiting"),
        ]


class BankImportSerializer(serializers.Serializer[Any]):
    statements = BankStatementSerializer(many=True)
    repeated = BankStatementSerializer(many=True, help_text="Imported before, and left alone.")


@reads("List bank statements")
class Statements(Listing):
    access = READ | WRITE
    parser_classes = WITH_FILES
    source = queries.statements
    serializer_class = BankStatementSerializer
    filterset_class = queries.BankStatementFilters

    @extend_schema(
        summary="Import a camt.053 or MT940 file. Answers 200 if nothing in it is new",
        request=MULTIPART,
        responses={200: BankImportSerializer, 201: BankImportSerializer},
    )
    def post(self, request: Request) -> Response:
        done = importing.import_statements(actor=self.actor, **self.read(UploadSerializer))
        found = {
            name: queries.statements().filter(pk__in=[each.pk for each in rows])
            for name, rows in vars(done).items()
        }
        return Response(BankImportSerializer(found).data, 201 if done.statements else 200)


class BankLineSerializer(serializers.ModelSerializer[Line]):
    member = serializers.CharField(source="member.eic", allow_null=True)

    class Meta:
        model = Line
        fields = [
            *("id", "statement", "value_date", "amount", "is_reversal", "bank_reference"),
            *("end_to_end", "name", "iban", "text", "status", "note", "member", "reverses"),
        ]


class BankLineDetailSerializer(BankLineSerializer):
    entries = PaymentSerializer(many=True, help_text="The ledger's side of the line.")
    linkable = PaymentSerializer(many=True, help_text="Up to 200 that `link` could take.")

    class Meta(BankLineSerializer.Meta):
        fields = [*BankLineSerializer.Meta.fields, "entries", "linkable"]


@reads("List the statements' lines. Those with the status `queued` wait to be assigned")
class Lines(Listing):
    access = READ
    source = queries.lines
    serializer_class = BankLineSerializer
    filterset_class = queries.LineFilters


@reads("Read a statement's line")
class LineDetail(Reading):
    access = READ
    source = queries.lines
    serializer_class = BankLineDetailSerializer

    def get_object(self) -> Any:
        line = super().get_object()
        line.entries = queries.entries_of(line)
        line.linkable = queries.unconfirmed(line)[:200] if line.status == "queued" else []
        return line


@extend_schema_field(OpenApiTypes.STR)
class DepositHolder(serializers.SlugRelatedField[Any]):
    def get_queryset(self) -> Any:
        return network_users()


class BankAssignmentSerializer(serializers.Serializer[Any]):
    invoices = _numbers(required=False, help_text="Settled oldest first.")
    deposit_for = DepositHolder(
        slug_field="eic", required=False, help_text="The EIC whose business account gets the rest."
    )


class BankLinkSerializer(serializers.Serializer[Any]):
    entries = BoundedList(child=_id(), min_length=1, max_length=1000)


class BankReversalSerializer(serializers.Serializer[Any]):
    original = _id()


class LineAct(Act):
    access = WRITE
    source = queries.lines
    argument = "line"
    serializer_class = BankLineSerializer


@act("Assign a line to invoices or a business account", BankAssignmentSerializer)
class LineAssign(LineAct):
    operation = operations.assign


@act("Link a line to amounts that were recorded by hand", BankLinkSerializer)
class LineLink(LineAct):
    operation = operations.link


@act("Book a line as the reversal of an earlier one", BankReversalSerializer)
class LineReverse(LineAct):
    operation = operations.reverse_line


@act("Set aside a line that is no member's money", ExplanationSerializer)
class LineSetAside(LineAct):
    operation = operations.set_aside


@act("Reverse what a line has booked, and queue it again", ExplanationSerializer)
class LineUndo(LineAct):
    operation = operations.undo_line


class PayoutSerializer(serializers.ModelSerializer[Payout]):
    invoice = serializers.CharField(source="invoice.number")
    end_to_end = serializers.CharField()
    name = serializers.CharField(source="payee.name")
    iban = serializers.CharField(source="payee.iban")

    class Meta:
        model = Payout
        fields = ["invoice", "end_to_end", "name", "iban", "amount", "status"]


class PayoutOrderSerializer(serializers.ModelSerializer[PayoutOrder]):
    number = serializers.CharField()
    prepared_by = serializers.CharField(source="prepared_by.email")
    approved_by = serializers.CharField(source="approved_by.email", allow_null=True)
    payouts = PayoutSerializer(many=True)

    class Meta:
        model = PayoutOrder
        fields = [
            *("id", "number", "status", "version", "execution_date", "total", "prepared_by"),
            *("prepared_at", "approved_by", "approved_at", "reason", "payouts"),
        ]


class NewPayoutOrderSerializer(serializers.Serializer[Any]):
    invoices = _numbers()
    execution_date = serializers.DateField(required=False, help_text="By default, the soonest.")
    version = serializers.ChoiceField(PayoutOrder.Version.choices, required=False)


@reads("List payment orders")
class Orders(Listing):
    access = READ | WRITE
    source = queries.orders
    serializer_class = PayoutOrderSerializer
    filterset_class = queries.OrderFilters

    @extend_schema(
        summary="Prepare a payment order",
        request=NewPayoutOrderSerializer,
        responses={201: PayoutOrderSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewPayoutOrderSerializer)
        return self.answer(payouts.prepare(actor=self.actor, **data), 201)


@reads("Read a payment order")
class OrderDetail(Reading):
    access = READ
    source = queries.orders
    serializer_class = PayoutOrderSerializer


class OrderFile(ApiView):
    access = READ

    @extend_schema(
        summary="Download an approved order as pain.001",
        responses={(200, "application/xml"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        order = get_object_or_404(queries.orders(), pk=pk)
        if order.status != order.Status.APPROVED or not order.document:
            raise Conflict(_("Only an approved order has a file."), code="not_approved")
        return serve(order.document)


class OrderAct(Act):
    access = WRITE
    source = queries.orders
    argument = "order"
    serializer_class = PayoutOrderSerializer


@act("Approve a payment order that somebody else prepared")
class OrderApprove(OrderAct):
    operation = payouts.approve


@act("Cancel what the bank has not paid of an order", ExplanationSerializer)
class OrderCancel(OrderAct):
    operation = payouts.cancel
