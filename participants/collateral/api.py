from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral import credit, operations, tax
from participants.collateral.models import VatRate
from participants.ledger.api import EntrySerializer
from participants.organisations.queries import network_users
from portal import time
from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import Amount, Exact


class PositionSerializer(serializers.Serializer[Any]):
    collateral = Amount()
    outstanding = Amount(help_text="The sum of unbilled, unbilled_tax, invoiced and held.")
    limit = Amount(help_text="Collateral less outstanding, and never below zero.")
    currency = serializers.CharField()
    unbilled = Amount()
    unbilled_tax = Amount()
    invoiced = Amount()
    held = Amount(help_text="For open bids. The platform always reads zero.")
    tax_rate = Exact()


class TransferSerializer(serializers.Serializer[Any]):
    amount = Amount()
    value_date = serializers.DateField()
    reference = serializers.CharField(max_length=140, help_text="Each is accepted once.")


class VatRateSerializer(serializers.ModelSerializer[VatRate]):
    class Meta:
        model = VatRate
        fields = ["start_date", "rate"]


class OwnCredit(ApiView):
    access = {"GET": Permission.VIEW_CREDIT}
    serializer_class = PositionSerializer

    @extend_schema(summary="The caller's collateral, outstanding amounts and credit limit")
    def get(self, request: Request) -> Response:
        return self.answer(credit.position(self.actor.organisation, at=time.now()))


class MemberCredit(ApiView):
    access = {"GET": Permission.MANAGE_COLLATERAL}
    serializer_class = PositionSerializer

    @extend_schema(summary="A member's credit, without what its sealed bids hold")
    def get(self, request: Request, eic: str) -> Response:
        member = get_object_or_404(network_users(), eic=eic)
        return self.answer(credit.position(member, at=time.now()))


class Deposits(ApiView):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = EntrySerializer

    @extend_schema(
        summary="Record a cash deposit",
        request=TransferSerializer,
        responses={201: EntrySerializer},
    )
    def post(self, request: Request, eic: str) -> Response:
        member, data = get_object_or_404(network_users(), eic=eic), self.read(TransferSerializer)
        entry = operations.record_deposit(actor=self.actor, organisation=member, **data)
        return self.answer(entry, 201)


@extend_schema_view(get=extend_schema(summary="List the platform's domestic VAT rates"))
class VatRates(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SETTLE}
    queryset = tax.rates()
    serializer_class = VatRateSerializer

    @extend_schema(summary="Set the rate from a day on", responses={201: VatRateSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(VatRateSerializer)
        return self.answer(operations.set_vat_rate(actor=self.actor, **data), 201)
