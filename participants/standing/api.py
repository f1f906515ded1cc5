from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.operations import require_user_admin
from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    Listing,
    MemberAct,
    Reading,
    act,
    reads,
)
from participants.organisations.queries import network_users
from participants.standing import (
    calls,
    flags,
    follow_up,
    force_majeure,
    incidents,
    operations,
    payment_incidents,
    queries,
    serializers,
    summary,
)
from portal import time
from portal.access import Permission
from portal.api.base import ApiView


@reads("Whether the caller may bid and use its rights")
class OwnStanding(ApiView):
    access = {"GET": Permission.VIEW_CREDIT}
    serializer_class = serializers.MemberStandingSerializer

    def get(self, request: Request, eic: str = "") -> Response:
        member = get_object_or_404(network_users(), eic=eic) if eic else self.actor.organisation
        return self.answer(summary.of(member, time.now()))


@reads("Whether a member may bid and use its rights")
class MemberStanding(OwnStanding):
    access = {"GET": Permission.MANAGE_MEMBERS}


@reads("List notices of suspension and termination")
class Measures(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    serializer_class = serializers.MeasureSerializer
    filterset_class = queries.MeasureFilters
    source = queries.measures

    @extend_schema(
        summary="Give notice to end the caller's own agreement",
        request=serializers.OwnTerminationSerializer,
        responses={201: serializers.MeasureSerializer},
    )
    def post(self, request: Request) -> Response:
        require_user_admin(self.actor)
        data = self.read(serializers.OwnTerminationSerializer)
        return self.answer(operations.give_notice(actor=self.actor, **data), 201)


@reads("Read a notice of suspension or termination")
class MeasureDetail(Reading):
    serializer_class = serializers.MeasureSerializer
    source = queries.measures


@act("Suspend a member", serializers.NewSuspensionSerializer, status=201)
class Suspend(MemberAct):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = serializers.MeasureSerializer
    operation = operations.suspend


@act("Terminate a member's agreement", serializers.NewTerminationSerializer, status=201)
class Terminate(MemberAct):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = serializers.MeasureSerializer
    operation = operations.terminate


class _MeasureAct(Act):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = serializers.MeasureSerializer
    source = queries.measures
    argument = "measure"


@act("Withdraw a notice that the caller gave", ExplanationSerializer)
class MeasureWithdraw(_MeasureAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    operation = follow_up.withdraw


@act("Confirm a remedy, which reinstates a suspended member", ExplanationSerializer)
class MeasureRemedy(_MeasureAct):
    operation = follow_up.confirm_remedy


@act("Report a remedy, and ask to be reinstated", ExplanationSerializer)
class MeasureReport(_MeasureAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    for_user_admin = True
    operation = follow_up.report_remedy


@act("Record that the notice's letter was sent", serializers.LetterPostingSerializer)
class MeasurePosted(_MeasureAct):
    operation = follow_up.record_posting


@act("Acknowledge receipt of a notice")
class MeasureAcknowledge(_MeasureAct):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    operation = follow_up.acknowledge


@reads("List notifications of force majeure")
class ForceMajeureList(Listing):
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    serializer_class = serializers.ForceMajeureSerializer
    source = queries.force_majeure

    @extend_schema(
        summary="Notify the platform of force majeure",
        request=serializers.NewForceMajeureSerializer,
        responses={201: serializers.ForceMajeureSerializer},
    )
    def post(self, request: Request) -> Response:
        require_user_admin(self.actor)
        data = self.read(serializers.NewForceMajeureSerializer)
        return self.answer(force_majeure.notify(actor=self.actor, **data), 201)


@reads("Read a notification of force majeure, with its reports")
class ForceMajeureDetail(Reading):
    serializer_class = serializers.ForceMajeureSerializer
    source = queries.force_majeure


@act("Notify a member of force majeure", serializers.NewForceMajeureSerializer, status=201)
class ForceMajeureToMember(MemberAct):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = serializers.ForceMajeureSerializer
    operation = force_majeure.notify


class _ForceMajeureAct(Act):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    serializer_class = serializers.ForceMajeureSerializer
    source = queries.force_majeure
    argument = "event"


@act("Report on force majeure", serializers.ForceMajeureReportSerializer)
class ForceMajeureReport(_ForceMajeureAct):
    operation = force_majeure.report


@act("Recognise force majeure, which holds the clock for the member")
class ForceMajeureRecognise(_ForceMajeureAct):
    access = {"POST": Permission.MANAGE_MEMBERS}
    operation = force_majeure.recognise


@act("End force majeure", ExplanationSerializer)
class ForceMajeureEnd(_ForceMajeureAct):
    operation = force_majeure.end


@reads("List the grounds for termination that the portal has found")
class Flags(Listing):
    serializer_class = serializers.StandingFlagSerializer
    source = queries.open_flags


@act("Dismiss a flag", ExplanationSerializer)
class FlagDismiss(Act):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = serializers.StandingFlagSerializer
    source = queries.open_flags
    argument = "flag"
    operation = flags.dismiss


@reads("List collateral incidents")
class CollateralIncidents(Listing):
    serializer_class = serializers.CollateralIncidentSerializer
    filterset_class = queries.CollateralIncidentFilters
    source = queries.collateral_incidents


@act("Register non-compliant collateral", serializers.NewCollateralIncidentSerializer, status=201)
class CollateralIncidentNew(MemberAct):
    serializer_class = serializers.CollateralIncidentSerializer
    operation = incidents.register


@act("Close a collateral incident, waiving what it demands", ExplanationSerializer)
class CollateralIncidentClose(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralIncidentSerializer
    source = queries.collateral_incidents
    argument = "incident"
    operation = incidents.close


@reads("List payment incidents")
class PaymentIncidents(Listing):
    serializer_class = serializers.PaymentIncidentSerializer
    filterset_class = queries.PaymentIncidentFilters
    source = queries.payment_incidents


@act("Register a payment incident", serializers.NewPaymentIncidentSerializer, status=201)
class PaymentIncidentNew(MemberAct):
    serializer_class = serializers.PaymentIncidentSerializer
    operation = payment_incidents.register_payment_incident


@reads("List calls on collateral")
class Calls(Listing):
    serializer_class = serializers.CollateralCallSerializer
    source = queries.calls


@act("Call on collateral to pay the invoice", serializers.NewCollateralCallSerializer, status=201)
class CallNew(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralCallSerializer
    source = queries.payment_incidents
    argument = "incident"
    operation = calls.call_collateral


@act("Record the guarantor's payment of a call", serializers.GuarantorPaymentSerializer)
class CallPaid(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    serializer_class = serializers.CollateralCallSerializer
    source = queries.calls
    argument = "call"
    operation = calls.record_guarantor_payment


@act("Require cash instead of guarantees", serializers.NewCashRequirementSerializer, status=201)
class CashRequire(MemberAct):
    serializer_class = serializers.CashRequirementSerializer
    operation = calls.require_cash


@act("Allow guarantees again")
class GuaranteesAllow(MemberAct):
    serializer_class = serializers.CashRequirementSerializer
    operation = calls.allow_guarantees
