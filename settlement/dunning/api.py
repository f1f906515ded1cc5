from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.routes import Act, ExplanationSerializer, Listing, Reading, act, reads
from portal.access import Permission
from portal.api.fields import Amount, Exact
from settlement.dunning import interest, operations, queries
from settlement.dunning.models import LatePayment, ReferenceRate


class LatePaymentSerializer(serializers.ModelSerializer[LatePayment]):
    organisation = serializers.CharField(source="organisation.eic")
    invoice = serializers.CharField(source="invoice.number")
    interest = Amount(help_text="As booked. Below zero if the platform pays it.")

    class Meta:
        model = LatePayment
        fields = [
            *("id", "organisation", "invoice", "due_date", "status", "noticed_at"),
            *("grace_until", "incident", "interest", "waiver"),
        ]


class InterestStretchSerializer(serializers.Serializer[Any]):
    first_date = serializers.DateField()
    last_date = serializers.DateField()
    days = serializers.IntegerField()
    amount = Amount()
    rate = Exact(allow_null=True)


class LatePaymentDetailSerializer(LatePaymentSerializer):
    stretches = InterestStretchSerializer(many=True)
    accrued = Amount(allow_null=True, help_text="Until today. Null if a day has no rate.")

    class Meta(LatePaymentSerializer.Meta):
        fields = [*LatePaymentSerializer.Meta.fields, "stretches", "accrued"]


@reads("List late payments")
class Cases(Listing):
    source = queries.cases
    serializer_class = LatePaymentSerializer
    filterset_class = queries.LatePaymentFilters


@reads("Read a late payment, with the working of its interest")
class CaseDetail(Reading):
    source = queries.cases
    serializer_class = LatePaymentDetailSerializer

    def get_object(self) -> Any:
        case = super().get_object()
        case.stretches = queries.stretches_of(case.invoice, case.due_date)
        case.accrued = interest.total(case.stretches)
        return case


@act("Waive the interest on a late payment", ExplanationSerializer)
class Waive(Act):
    access = {"POST": Permission.SETTLE}
    source = queries.cases
    argument = "case"
    serializer_class = LatePaymentSerializer
    operation = operations.waive


class ReferenceRateSerializer(serializers.ModelSerializer[ReferenceRate]):
    interest_rate = Exact(read_only=True)

    class Meta:
        model = ReferenceRate
        fields = ["start_date", "rate", "interest_rate"]


@reads("List the reference interest rates, as fractions")
class Rates(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.SETTLE}
    source = queries.rates
    serializer_class = ReferenceRateSerializer

    @extend_schema(summary="Enter a reference rate", responses={201: ReferenceRateSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(ReferenceRateSerializer)
        return self.answer(operations.set_reference_rate(actor=self.actor, **data), 201)
