from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from participants.collateral.routes import ExplanationSerializer, GuaranteeId
from participants.guarantees.models import CashRequirement
from participants.standing import grounds, queries
from participants.standing.models import (
    Call,
    CollateralIncident,
    Flag,
    ForceMajeure,
    ForceMajeureReport,
    Measure,
    PaymentIncident,
)
from portal.api.fields import Amount


class _OfMember(serializers.ModelSerializer[Any]):
    organisation = serializers.CharField(source="organisation.eic")


class MeasureSerializer(_OfMember):
    article = serializers.CharField()

    class Meta:
        model = Measure
        fields = "__all__"


class StandingFlagSerializer(_OfMember):
    class Meta:
        model = Flag
        fields = "__all__"


class CollateralIncidentSerializer(_OfMember):
    article = serializers.CharField()

    class Meta:
        model = CollateralIncident
        exclude = ["key"]


class PaymentIncidentSerializer(_OfMember):
    open_amount = serializers.SerializerMethodField()

    class Meta:
        model = PaymentIncident
        fields = "__all__"

    @extend_schema_field(Amount())
    def get_open_amount(self, incident: PaymentIncident) -> str:
        known: Decimal | None = getattr(incident, "open_amount", None)
        return f"{queries.open_amount(incident) if known is None else known:.2f}"


class CollateralCallSerializer(_OfMember):
    class Meta:
        model = Call
        fields = "__all__"


class CashRequirementSerializer(_OfMember):
    class Meta:
        model = CashRequirement
        fields = "__all__"


class MemberStandingSerializer(serializers.Serializer[Any]):
    status = serializers.CharField(source="organisation.status")
    may_bid = serializers.BooleanField(source="organisation.is_approved")
    may_use_rights = serializers.BooleanField()
    suspended_since = serializers.DateTimeField(allow_null=True)
    unsecured = Amount(help_text="Owed beyond the collateral valid on the next payment date.")
    payment_incidents = serializers.IntegerField(help_text="In this calendar year.")
    cash_due_at = serializers.DateTimeField(allow_null=True)
    flags = StandingFlagSerializer(many=True)


class NewSuspensionSerializer(ExplanationSerializer):
    ground = serializers.ChoiceField(grounds.choices(grounds.SUSPENSION))
    remedy_date = serializers.DateField(required=False, help_text="For a minor breach.")


class NewTerminationSerializer(ExplanationSerializer):
    ground = serializers.ChoiceField(grounds.choices(grounds.BY_PLATFORM))
    effective_date = serializers.DateField(required=False)
    force_majeure_date = serializers.DateField(required=False, help_text="When it began.")


class OwnTerminationSerializer(NewTerminationSerializer):
    ground = serializers.ChoiceField(grounds.choices(grounds.BY_MEMBER))


class LetterPostingSerializer(serializers.Serializer[Any]):
    posted_date = serializers.DateField()


class NewPaymentIncidentSerializer(serializers.Serializer[Any]):
    reference = serializers.CharField(help_text="The invoice's number.")


class NewCollateralIncidentSerializer(ExplanationSerializer):
    amount = Amount()


class NewCollateralCallSerializer(serializers.Serializer[Any]):
    amount = Amount()
    guarantee = GuaranteeId(help_text="Without one, the cash deposit is called.")


class GuarantorPaymentSerializer(serializers.Serializer[Any]):
    value_date = serializers.DateField()
    reference = serializers.CharField()


class NewCashRequirementSerializer(serializers.Serializer[Any]):
    due_date = serializers.DateField()


class ForceMajeureReportSerializer(serializers.ModelSerializer[ForceMajeureReport]):
    class Meta:
        model = ForceMajeureReport
        fields = ["text", "expected_end_date", "reported_at"]
        read_only_fields = ["reported_at"]


class ForceMajeureSerializer(_OfMember):
    reports = ForceMajeureReportSerializer(many=True)

    class Meta:
        model = ForceMajeure
        fields = "__all__"


class NewForceMajeureSerializer(serializers.Serializer[Any]):
    nature = serializers.CharField()
    start_date = serializers.DateField()
    expected_end_date = serializers.DateField()
