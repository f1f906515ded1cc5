from collections.abc import Callable
from typing import Any, ClassVar

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from participants.agreements.api import MULTIPART, WITH_FILES, Agreements, UploadSerializer
from participants.organisations.api import MemberSerializer
from participants.organisations.queries import memberships_of
from participants.registration import decisions, operations, queries, serializers
from participants.registration.models import Application
from participants.registration.serializers import ApplicationSerializer
from portal.access import Audience, Permission, acting_as
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.errors import Invalid

OWN = Permission.MANAGE_ORGANISATION


class _Applications(ApiView):
    queryset = Application.objects.none()
    serializer_class = ApplicationSerializer

    def get_queryset(self) -> QuerySet[Application]:
        return queries.visible_to(self.actor)


@extend_schema_view(get=extend_schema(summary="List applications"))
class ApplicationList(_Applications, ApiList):
    access = {"GET": OWN, "POST": Audience.SIGNED_IN}
    filterset_class = queries.ApplicationFilters

    @extend_schema(
        summary="Start an application for a company that is new to the platform",
        request=serializers.NewApplicationSerializer,
        responses={201: ApplicationSerializer},
    )
    def post(self, request: Request) -> Response:
        user: Any = request.user
        data = self.read(serializers.NewApplicationSerializer)
        application = operations.apply(user=user, kind=data.pop("kind"), details=data)
        [actor] = [m for m in memberships_of(user) if m.organisation == application.organisation]
        with acting_as(actor):
            return self.answer(application, 201)


class ApplyAgain(_Applications):
    access = {"POST": OWN}

    @extend_schema(
        summary="Start an application for the caller's company: for a further market, or anew",
        request=None,
        responses={201: ApplicationSerializer},
    )
    def post(self, request: Request) -> Response:
        return self.answer(operations.apply_again(actor=self.actor), 201)


@extend_schema_view(get=extend_schema(summary="Read an application"))
class ApplicationDetail(_Applications, ApiDetail):
    access = {"GET": OWN, "PATCH": OWN}

    @extend_schema(summary="Save any part of a draft", request=serializers.DraftSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        draft, data = self.get_object(), self.read(serializers.DraftSerializer)
        return self.answer(operations.save_draft(actor=self.actor, application=draft, changes=data))


class Attach(_Applications):
    access = {"POST": OWN}
    parser_classes = WITH_FILES

    @extend_schema(
        summary="Upload the register extract, the proof of the bank account, or both",
        request={"multipart/form-data": serializers.ApplicationFilesSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        draft, files = self.get_object(), self.read(serializers.ApplicationFilesSerializer)
        if not files:
            raise Invalid(_("Send register_extract or bank_proof as multipart/form-data."))
        with transaction.atomic():
            for name, file in files.items():
                draft = operations.attach(actor=self.actor, application=draft, name=name, file=file)
        return self.answer(draft)


class _Move(_Applications):
    """Calls `operation` with the application and the `body`, if it has one."""

    access = {"POST": OWN}
    operation: ClassVar[Callable[..., Application]]
    body: ClassVar[Any] = None

    def post(self, request: Request, pk: int) -> Response:
        application, data = self.get_object(), self.read(self.body) if self.body else {}
        return self.answer(type(self).operation(actor=self.actor, application=application, **data))


def _described(summary: str) -> Callable[[type[_Move]], Any]:
    return lambda view: extend_schema_view(post=extend_schema(summary=summary, request=view.body))(
        view
    )


@_described("Draw up the agreements of a complete application")
class DrawUp(_Move):
    operation = operations.draw_up


@_described("Send an application, or answer a request for more")
class Submit(_Move):
    parser_classes = WITH_FILES
    operation, body = operations.submit, serializers.CoverNoteSerializer


@_described("Withdraw an application")
class Withdraw(_Move):
    operation = operations.withdraw


@_described("Ask an applicant for more")
class AskForMore(_Move):
    access = {"POST": Permission.MANAGE_MEMBERS}
    operation, body = decisions.ask_for_more, serializers.RequestForMoreSerializer


@_described("Refuse an application on a ground of Article 13")
class Refuse(_Move):
    access = {"POST": Permission.MANAGE_MEMBERS}
    operation, body = decisions.refuse, serializers.ApplicationRefusalSerializer


@_described("Countersign an application's agreements")
class Countersign(_Move):
    access = {"POST": Permission.MANAGE_MEMBERS}
    operation, body = decisions.countersign, serializers.CountersignatureSerializer


class UploadSigned(Agreements):
    access = {"POST": OWN}
    parser_classes = WITH_FILES

    @extend_schema(summary="Upload an agreement, signed", request=MULTIPART)
    def post(self, request: Request, pk: int) -> Response:
        agreement, data = self.get_object(), self.read(UploadSerializer)
        return self.answer(operations.upload_signed(actor=self.actor, agreement=agreement, **data))


class TakeOver(ApiView):
    access = {"POST": Permission.MANAGE_MEMBERS}
    serializer_class = MemberSerializer

    @extend_schema(
        summary="Add a member whose agreement was concluded outside the portal",
        request=serializers.TakeOverSerializer,
        responses={201: MemberSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(serializers.TakeOverSerializer)
        return self.answer(decisions.take_over(actor=self.actor, **data).organisation, 201)
