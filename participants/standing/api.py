from collections.abc import Callable
from typing import Any, ClassVar

from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.operations import require_user_admin
from participants.collateral.routes import (
    Act,
    Body,
    ExplanationSerializer,
    Listing,
    MemberAct,
    Reading,
    act,
    reads,
)
from participants.organisations.queries import network_users
from participants.standing import (
    flags,
    follow_up,
    operations,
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


class NoticeList(Listing):
    # A member's administrator adds to the list through `operation`. Describe that with `act`.
    access = {"GET": Permission.VIEW_ACCOUNTS, "POST": Permission.MANAGE_ORGANISATION}
    operation: ClassVar[Callable[..., Any]]
    body: ClassVar[Body]
    success_status: ClassVar[int]

    def post(self, request: Request) -> Response:
        require_user_admin(self.actor)
        notice = type(self).operation(actor=self.actor, **self.read(self.body))
        return self.answer(notice, self.success_status)


@reads("List notices of suspension and termination")
@act(
    "Give notice to end the caller's own agreement",
    serializers.OwnTerminationSerializer,
    status=201,
)
class Measures(NoticeList):
    serializer_class = serializers.MeasureSerializer
    filterset_class = queries.MeasureFilters
    source = queries.measures
    operation = operations.give_notice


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
