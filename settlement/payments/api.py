from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.api import TransferSerializer
from participants.collateral.operations import require_user_admin
from participants.collateral.queries import StatementFilters
from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    Listing,
    MemberAct,
    act,
    reads,
)
from participants.ledger.api import EntrySerializer
from participants.ledger.models import Entry
from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import Amount
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import invoices, may_read, unpaid
from settlement.payments import methods, operations, queries
from settlement.payments.models import MethodRequest, PaymentMethod


class PaymentSerializer(EntrySerializer):
    class Meta(EntrySerializer.Meta):
        fields = ["id", *EntrySerializer.Meta.fields]


@reads("List an invoice's payments")
class Payments(ApiList):
    access = {"GET": Audience.MEMBER, "POST": Audience.MEMBER}
    queryset = Entry.objects.none()
    serializer_class = PaymentSerializer

    def invoice(self) -> Invoice:
        return get_object_or_404(invoices(), number=self.kwargs["number"])

    def get_queryset(self) -> QuerySet[Entry]:
        if not may_read(self.actor):
            self.actor.require(Permission.VIEW_ACCOUNTS)
        return queries.payments_of(self.invoice())

    @extend_schema(
        summary="Record a payment", request=TransferSerializer, responses={201: PaymentSerializer}
    )
    def post(self, request: Request, number: str) -> Response:
        operations.require_recorder(self.actor)
        invoice, data = self.invoice(), self.read(TransferSerializer)
        return self.answer(
            operations.record_payment(actor=self.actor, invoice=invoice, **data), 201
        )


class PaymentReverse(ApiView):
    access = {"POST": Audience.MEMBER}
    serializer_class = PaymentSerializer

    @extend_schema(
        summary="Reverse a payment that was recorded by mistake",
        request=ExplanationSerializer,
        responses={201: PaymentSerializer},
    )
    def post(self, request: Request, number: str, pk: int) -> Response:
        operations.require_recorder(self.actor)
        invoice = get_object_or_404(invoices(), number=number)
        payment = get_object_or_404(queries.payments_of(invoice), pk=pk)
        reversal = operations.reverse_payment(
            actor=self.actor, invoice=invoice, payment=payment, **self.read(ExplanationSerializer)
        )
        return self.answer(reversal, 201)


class OpenItemSerializer(serializers.ModelSerializer[Invoice]):
    organisation = serializers.CharField(source="organisation.eic")
    seller = serializers.CharField(source="seller.name")
    open_amount = Amount(help_text="Below zero if the member is owed it.")
    days_overdue = serializers.IntegerField()
    method = serializers.ChoiceField(PaymentMethod.choices)

    class Meta:
        model = Invoice
        fields = [
            *("number", "organisation", "seller", "payment_reference", "issue_date", "due_date"),
            *("currency", "total", "open_amount", "days_overdue", "method"),
        ]


@reads("List the invoices and credit notes that are not settled")
class OpenItems(Listing):
    source = unpaid
    serializer_class = OpenItemSerializer
    filterset_class = queries.OpenItemFilters

    def paginate_queryset(self, queryset: Any) -> Any:
        return queries.open_items(super().paginate_queryset(queryset) or [])


class AccountMovementSerializer(serializers.ModelSerializer[Entry]):
    organisation = serializers.CharField(source="organisation.eic")
    change = Amount(help_text="Above zero for what the member owes.")
    balance = Amount()

    class Meta:
        model = Entry
        fields = [
            *("organisation", "value_date", "reference", "description"),
            *("currency", "change", "balance"),
        ]


@reads("The statement of account: invoices and payments, with a running balance")
class Statement(Listing):
    source = queries.statement
    serializer_class = AccountMovementSerializer
    filterset_class = StatementFilters


class AgeingRowSerializer(serializers.Serializer[Any]):
    organisation = serializers.CharField(source="organisation.eic")
    name = serializers.CharField(source="organisation.name")
    currency = serializers.CharField()
    not_due = Amount(source="owed.not_due")
    days_30 = Amount(source="owed.days_30", help_text="1 to 30 days overdue.")
    days_60 = Amount(source="owed.days_60")
    days_90 = Amount(source="owed.days_90")
    older = Amount(source="owed.older")
    in_its_favour = Amount()
    balance = Amount()


class AgeingSerializer(serializers.Serializer[Any]):
    results = AgeingRowSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class AgeingList(ApiView):
    access = {"GET": Permission.SETTLE}
    serializer_class = AgeingSerializer

    @extend_schema(summary="What each member owes, by days overdue")
    def get(self, request: Request) -> Response:
        return self.answer_all(queries.ageing(unpaid()))


class PaymentMethodSerializer(serializers.ModelSerializer[MethodRequest]):
    organisation = serializers.CharField(source="organisation.eic")

    class Meta:
        model = MethodRequest
        fields = [
            *("id", "organisation", "method", "status", "start_date"),
            *("requested_at", "decided_at", "reason"),
        ]


class WantedMethodSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(PaymentMethod.choices)


class AgreedMethodSerializer(WantedMethodSerializer, ExplanationSerializer):
    pass


@reads("List requests for, and agreements on, the way to pay")
class Methods(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    source = queries.method_requests
    serializer_class = PaymentMethodSerializer
    filterset_class = queries.MethodFilters

    @extend_schema(
        summary="Ask to pay by transfer, or by collection again",
        request=WantedMethodSerializer,
        responses={201: PaymentMethodSerializer},
    )
    def post(self, request: Request) -> Response:
        require_user_admin(self.actor)
        data = self.read(WantedMethodSerializer)
        return self.answer(methods.request_method(actor=self.actor, **data), 201)


@act("Record a way to pay that was agreed outside the portal", AgreedMethodSerializer, status=201)
class MethodRecord(MemberAct):
    access = {"POST": Permission.SETTLE}
    serializer_class = PaymentMethodSerializer
    operation = methods.record_method


class MethodAct(Act):
    access = {"POST": Permission.SETTLE}
    serializer_class = PaymentMethodSerializer
    source = queries.method_requests
    argument = "request"


@act("Consent to a way to pay")
class MethodConsent(MethodAct):
    operation = methods.consent


@act("Refuse a way to pay", ExplanationSerializer)
class MethodRefuse(MethodAct):
    operation = methods.refuse


@act("Withdraw a request for a way to pay")
class MethodWithdraw(MethodAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    for_user_admin = True
    operation = methods.withdraw
