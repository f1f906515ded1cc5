from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral import (
    breakdown,
    credit,
    history,
    modifications,
    operations,
    queries,
)
from participants.collateral.models import Modification
from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    GuaranteeId,
    Listing,
    MemberAct,
    Reading,
    act,
    reads,
)
from participants.ledger.api import EntrySerializer
from participants.organisations.queries import network_users
from portal import time
from portal.access import Permission
from portal.api.base import ApiView
from portal.api.fields import Amount, Exact


class PositionSerializer(serializers.Serializer[Any]):
    collateral = Amount()
    outstanding = Amount(help_text="The sum of unbilled, unbilled_tax, invoiced and held.")
    limit = Amount(help_text="Collateral less outstanding, and never below zero.")
    currency = serializers.CharField()
    deposit = Amount()
    guaranteed = Amount(help_text="By guarantees that count for an auction closing now, for today.")
    unbilled = Amount()
    unbilled_tax = Amount()
    invoiced = Amount()
    held = Amount(help_text="For open bids. The platform always reads zero.")
    tax_rate = Exact()


class TransferSerializer(serializers.Serializer[Any]):
    amount = Amount()
    value_date = serializers.DateField()
    reference = serializers.CharField(max_length=140, help_text="Each is accepted once.")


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


class CreditLineSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(breakdown.Kind.choices)
    reference = serializers.CharField()
    amount = Amount(help_text="Collateral is above zero, and what holds it is below.")
    note = serializers.CharField()


class CreditDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    collateral = Amount()
    outstanding = Amount()
    limit = Amount()


class CreditDetailsSerializer(serializers.Serializer[Any]):
    lines = CreditLineSerializer(many=True)
    days = CreditDaySerializer(many=True, help_text="90 back and 60 ahead, without open bids.")


@reads("What gives and holds each euro of the caller's limit, and the limit by day")
class OwnCreditDetails(ApiView):
    access = {"GET": Permission.VIEW_CREDIT}
    serializer_class = CreditDetailsSerializer

    def get(self, request: Request, eic: str = "") -> Response:
        member = get_object_or_404(network_users(), eic=eic) if eic else self.actor.organisation
        now = time.now()
        position = credit.position(member, at=now)
        lines = list(breakdown.lines(position, now))
        return self.answer({"lines": lines, "days": history.days(position, now)})


@reads("The same for a member, without what its sealed bids hold")
class MemberCreditDetails(OwnCreditDetails):
    access = {"GET": Permission.MANAGE_COLLATERAL}


class DepositSerializer(TransferSerializer):
    payer_iban = serializers.CharField(required=False, allow_blank=True, max_length=60)


@act("Record a cash deposit", DepositSerializer, status=201)
class Deposits(MemberAct):
    serializer_class = EntrySerializer
    operation = operations.record_deposit


class DepositInterestSerializer(TransferSerializer):
    tax = Amount(required=False)
    charges = Amount(required=False)


@act(
    "Add gross interest, less tax and charges, to a deposit", DepositInterestSerializer, status=201
)
class Interest(MemberAct):
    serializer_class = EntrySerializer
    operation = operations.record_interest


class MovementSerializer(EntrySerializer):
    change = Amount()
    balance = Amount()

    class Meta(EntrySerializer.Meta):
        fields = [*EntrySerializer.Meta.fields, "change", "balance"]


@reads("List the movements on the business account")
class BusinessAccount(Listing):
    serializer_class = MovementSerializer
    filterset_class = queries.StatementFilters
    source = queries.statement


class ModificationSerializer(serializers.ModelSerializer[Modification]):
    organisation = serializers.CharField(source="organisation.eic")

    class Meta:
        model = Modification
        fields = "__all__"


class NewModificationSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Modification.Kind.choices)
    amount = Amount()
    guarantee = GuaranteeId()


@reads("List requests to decrease collateral or change its form")
class Modifications(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    serializer_class = ModificationSerializer
    filterset_class = queries.ModificationFilters
    source = queries.modifications

    @extend_schema(
        summary="Ask for a withdrawal, a release or a change of form",
        request=NewModificationSerializer,
        responses={201: ModificationSerializer},
    )
    def post(self, request: Request) -> Response:
        operations.require_user_admin(self.actor)
        data = self.read(NewModificationSerializer)
        return self.answer(modifications.request(actor=self.actor, **data), 201)


@reads("Read a request")
class ModificationDetail(Reading):
    serializer_class = ModificationSerializer
    source = queries.modifications


class _ModificationAct(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = ModificationSerializer
    source = queries.modifications
    argument = "modification"


@act("Accept a request; it comes back refused if the limit would fall below zero")
class ModificationAccept(_ModificationAct):
    operation = modifications.accept


@act("Refuse a request", ExplanationSerializer)
class ModificationRefuse(_ModificationAct):
    operation = modifications.refuse


@act("Take back a request that still waits")
class ModificationWithdraw(_ModificationAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    for_user_admin = True
    operation = modifications.withdraw
