from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.access import blocking, queries
from participants.organisations.models import User
from portal.access import Permission
from portal.api.base import ApiList, ApiView


class PersonSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    email = serializers.EmailField()
    organisations = serializers.ListField(child=serializers.CharField())
    active = serializers.BooleanField(source="is_active")
    has_second_factor = serializers.BooleanField()
    last_sign_in_at = serializers.DateTimeField(source="last_login", allow_null=True)


class DeviceSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    type = serializers.CharField(help_text="`totp` or `webauthn`.")
    name = serializers.CharField(source="__str__")
    created_at = serializers.DateTimeField()
    last_used_at = serializers.DateTimeField(allow_null=True)


class ClientCertificateSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    subject = serializers.CharField()
    issuer = serializers.CharField()
    fingerprint = serializers.CharField(help_text="SHA-256.")
    expires_at = serializers.DateTimeField()
    blocked_at = serializers.DateTimeField(allow_null=True)


class SignInSerializer(PersonSerializer):
    devices = DeviceSerializer(many=True)
    certificates = ClientCertificateSerializer(many=True)


class RestoreAccessSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class BlockSerializer(RestoreAccessSerializer):
    keep_tokens = serializers.BooleanField(default=False)


class _People(ApiView):
    access = {"GET": Permission.MANAGE_MEMBERS}
    queryset = User.objects.none()
    serializer_class: Any = SignInSerializer

    def get_queryset(self) -> QuerySet[User]:
        return queries.people()

    def person(self) -> Response:
        user = self.get_object()
        user.devices, user.certificates = queries.devices(user), queries.certificates(user)
        return self.answer(user)


@extend_schema_view(get=extend_schema(summary="List everybody with an account"))
class People(_People, ApiList):
    serializer_class = PersonSerializer
    filterset_class = queries.PeopleFilters


class Person(_People):
    @extend_schema(summary="Read a person, with their devices and certificates")
    def get(self, request: Request, pk: int) -> Response:
        return self.person()


class _Measure(_People):
    access = {"POST": Permission.MANAGE_MEMBERS}


class DeviceBlock(_Measure):
    @extend_schema(summary="Block a lost device", request=BlockSerializer)
    def post(self, request: Request, pk: int, item: int) -> Response:
        device = get_object_or_404(queries.devices(self.get_object()), pk=item)
        blocking.block_device(actor=self.actor, device=device, **self.read(BlockSerializer))
        return self.person()


class CertificateBlock(_Measure):
    @extend_schema(summary="Block a lost certificate", request=BlockSerializer)
    def post(self, request: Request, pk: int, item: int) -> Response:
        certificate = get_object_or_404(queries.certificates(self.get_object()), pk=item)
        data = self.read(BlockSerializer)
        blocking.block_certificate(actor=self.actor, certificate=certificate, **data)
        return self.person()


class Suspend(_Measure):
    @extend_schema(summary="Suspend a person's access", request=BlockSerializer)
    def post(self, request: Request, pk: int) -> Response:
        blocking.suspend(actor=self.actor, user=self.get_object(), **self.read(BlockSerializer))
        return self.person()


class Restore(_Measure):
    @extend_schema(summary="Restore a person's access", request=RestoreAccessSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = self.get_object()
        blocking.restore(actor=self.actor, user=user, **self.read(RestoreAccessSerializer))
        return self.person()


class Reset(_Measure):
    @extend_schema(summary="Reset a person's password and second factors", request=BlockSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = self.get_object()
        blocking.reset_factors(actor=self.actor, user=user, **self.read(BlockSerializer))
        return self.person()
