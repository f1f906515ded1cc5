from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.routes import Act, ExplanationSerializer, Listing, Reading, act, reads
from portal.access import Permission
from portal.api.fields import Amount
from settlement.disputes import operations, queries
from settlement.disputes.models import Cause, Dispute, Remedy


class DisputeSerializer(serializers.ModelSerializer[Dispute]):
    number = serializers.CharField()
    organisation = serializers.CharField(source="organisation.eic")
    invoice = serializers.CharField(source="invoice.number")
    credit_note = serializers.CharField(source="credit_note.number", allow_null=True)

    class Meta:
        model = Dispute
        fields = [
            *("id", "number", "organisation", "invoice", "kind", "status", "amount", "nature"),
            *("raised_at", "letter_date", "agree_by", "cause", "settle_by", "decided_at"),
            *("decision", "remedy", "net", "credit_note", "settled_date"),
        ]


class DisputeClaimSerializer(serializers.Serializer[Any]):
    amount = Amount(help_text="In question, with its taxes.")
    nature = serializers.CharField(max_length=2000)


class DisputeLetterSerializer(serializers.Serializer[Any]):
    letter_date = serializers.DateField()


class DisputeCauseSerializer(serializers.Serializer[Any]):
    cause = serializers.ChoiceField(Cause.choices)


class DisputeRemedySerializer(ExplanationSerializer):
    remedy = serializers.ChoiceField(Remedy.choices)
    net = Amount()
    line = serializers.CharField(
        max_length=140,
        required=False,
        help_text="The wrong line's reference, unless a credit note.",
    )


@reads("List disputes and reported errors")
class Disputes(Listing):
    source = queries.disputes
    serializer_class = DisputeSerializer
    filterset_class = queries.DisputeFilters


@reads("Read a dispute or a reported error")
class DisputeDetail(Reading):
    source = queries.disputes
    serializer_class = DisputeSerializer


class Claim(Act):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    source = queries.disputable
    argument = "invoice"
    serializer_class = DisputeSerializer

    def post(self, request: Request, **kwargs: Any) -> Response:
        operations.require_party(self.actor)
        return super().post(request, **kwargs)


@act("Dispute an invoice, within 15 working days", DisputeClaimSerializer, status=201)
class DisputeNew(Claim):
    for_user_admin = True
    operation = operations.raise_dispute


@act("Report an error in an invoice", DisputeClaimSerializer, status=201)
class ErrorNew(Claim):
    operation = operations.report_error


class CaseAct(Act):
    access = {"POST": Permission.SETTLE}
    source = queries.disputes
    argument = "dispute"
    serializer_class = DisputeSerializer


@act("Record the arrival of the registered letter", DisputeLetterSerializer)
class Letter(CaseAct):
    operation = operations.record_letter


@act("Name an error's cause, which sets its deadline", DisputeCauseSerializer)
class Classify(CaseAct):
    operation = operations.classify


@act("Uphold a case, and correct the invoice", DisputeRemedySerializer)
class Uphold(CaseAct):
    operation = operations.uphold


@act("Reject a case", ExplanationSerializer)
class Reject(CaseAct):
    operation = operations.reject


@act("Withdraw one's own case")
class Withdraw(CaseAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    for_user_admin = True
    operation = operations.withdraw
