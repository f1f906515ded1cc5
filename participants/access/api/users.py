from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.access import invitations, queries, users
from participants.access.models import Invitation
from participants.organisations.models import Membership
from participants.organisations.queries import members
from participants.organisations.roles import Role
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList

MANAGE = Permission.MANAGE_ORGANISATION


class RolesField(BoundedList):
    def __init__(self, **options: Any) -> None:
        child = serializers.ChoiceField(Role.choices)
        super().__init__(child=child, max_length=len(Role), **options)


class UserSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="user_id", read_only=True)
    email = serializers.EmailField(source="user.email", read_only=True)
    roles = RolesField()
    active = serializers.BooleanField(source="user.is_active", read_only=True)
    has_second_factor = serializers.BooleanField(read_only=True)
    last_sign_in_at = serializers.DateTimeField(
        source="user.last_login", read_only=True, allow_null=True
    )


class InvitationSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    email = serializers.EmailField()
    roles = RolesField()
    invited_by = serializers.EmailField(source="invited_by.email", read_only=True)
    expires_at = serializers.DateTimeField(read_only=True)


class AppointmentSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField()
    reason = serializers.CharField()


class _Users(ApiView):
    queryset = Membership.objects.none()
    serializer_class = UserSerializer
    lookup_field = "user_id"
    lookup_url_kwarg = "pk"

    def get_queryset(self) -> QuerySet[Membership]:
        return queries.users(self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="List the organisation's users"))
class UserList(_Users, ApiList):
    access = {"GET": MANAGE}
    filterset_class = queries.UserFilters


@extend_schema_view(get=extend_schema(summary="Read a user"))
class UserDetail(_Users, ApiDetail):
    access = {"GET": MANAGE, "PUT": MANAGE, "DELETE": MANAGE}

    @extend_schema(summary="Set a user's roles")
    def put(self, request: Request, pk: int) -> Response:
        member = self.get_object()
        data = self.read(UserSerializer)
        return self.answer(users.change_roles(actor=self.actor, member=member, **data))

    @extend_schema(summary="Remove a user, and end their logins and tokens")
    def delete(self, request: Request, pk: int) -> Response:
        users.remove_user(actor=self.actor, member=self.get_object())
        return Response(status=204)


class UserTokens(_Users):
    access = {"DELETE": MANAGE}

    @extend_schema(summary="Revoke all of a user's tokens for the organisation")
    def delete(self, request: Request, pk: int) -> Response:
        users.revoke_tokens(actor=self.actor, member=self.get_object())
        return Response(status=204)


class _Invitations(ApiView):
    queryset = Invitation.objects.none()
    serializer_class = InvitationSerializer


@extend_schema_view(get=extend_schema(summary="List the invitations that are not yet answered"))
class InvitationList(_Invitations, ApiList):
    access = {"GET": MANAGE, "POST": MANAGE}

    def get_queryset(self) -> QuerySet[Invitation]:
        return queries.invitations(self.actor.organisation)

    @extend_schema(summary="Invite a user by mail", responses={201: InvitationSerializer})
    def post(self, request: Request) -> Response:
        invitation, _link = invitations.invite(actor=self.actor, **self.read(InvitationSerializer))
        return self.answer(invitation, 201)


class InvitationDetail(_Invitations):
    access = {"DELETE": MANAGE}

    @extend_schema(summary="Cancel an invitation")
    def delete(self, request: Request, pk: int) -> Response:
        invitation = get_object_or_404(Invitation.objects.all(), pk=pk)
        invitations.cancel(actor=self.actor, invitation=invitation)
        return Response(status=204)


class Appoint(_Invitations):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(
        summary="Invite an administrator for a member that has lost its own",
        request=AppointmentSerializer,
        responses={201: InvitationSerializer},
    )
    def post(self, request: Request, eic: str) -> Response:
        organisation = get_object_or_404(members(), eic=eic)
        invitation, _link = invitations.appoint_administrator(
            actor=self.actor, organisation=organisation, **self.read(AppointmentSerializer)
        )
        return self.answer(invitation, 201)
