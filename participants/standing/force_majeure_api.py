from participants.collateral.routes import (
    Act,
    ExplanationSerializer,
    MemberAct,
    Reading,
    act,
    reads,
)
from participants.standing import (
    force_majeure,
    queries,
    serializers,
)
from participants.standing.api import NoticeList
from portal.access import Permission


@reads("List notifications of force majeure")
@act("Notify the platform of force majeure", serializers.NewForceMajeureSerializer, status=201)
class ForceMajeureList(NoticeList):
    serializer_class = serializers.ForceMajeureSerializer
    source = queries.force_majeure
    operation = force_majeure.notify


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
