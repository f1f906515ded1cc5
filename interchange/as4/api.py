from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from interchange.as4 import keys, operations, queries
from interchange.as4.models import Reception, Transmission
from interchange.outbound.serializers import ParcelSerializer
from participants.organisations.roles import Role
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList
from portal.errors import Conflict
from portal.web.downloads import download

ADMINS = Permission.MANAGE_ORGANISATION
PEM, SOAP = "application/x-pem-file", "application/soap+xml"


class As4PartnerSerializer(serializers.Serializer[Any]):
    url = serializers.CharField(max_length=500)
    certificates = serializers.CharField(max_length=keys.MAX_PEM, help_text="One to three, as PEM.")
    roles = BoundedList(child=serializers.ChoiceField(Role.choices), max_length=20, write_only=True)
    service = serializers.CharField(default=operations.DEFAULTS["service"])
    partner_role = serializers.CharField(default=operations.DEFAULTS["partner_role"])
    portal_role = serializers.CharField(default=operations.DEFAULTS["portal_role"])
    agreement = serializers.CharField(default="", allow_blank=True)
    expires_at = serializers.DateTimeField(source="token.expiry", read_only=True, allow_null=True)
    refused_at = serializers.DateTimeField(read_only=True, allow_null=True)
    refusal = serializers.CharField(read_only=True)


class As4Serializer(serializers.Serializer[Any]):
    unavailable = serializers.CharField(help_text="Why this portal has no AS4, or empty.")
    address = serializers.CharField()
    party_id = serializers.CharField()
    certificate = serializers.CharField()
    partner = As4PartnerSerializer(allow_null=True)
    roles = serializers.ListField(
        child=serializers.CharField(),
        source="acts_as.roles",
        default=list,
        help_text="What your gateway may do now. Empty: it is not connected.",
    )


class As4TransmissionSerializer(ParcelSerializer):
    as4_id = serializers.CharField()
    subject = serializers.CharField()
    message_id = serializers.IntegerField(allow_null=True, help_text="In the message log.")


class As4ReceptionSerializer(serializers.Serializer[Any]):
    as4_id = serializers.CharField()
    subject = serializers.CharField()
    message_id = serializers.IntegerField(allow_null=True, help_text="In the message log.")
    received_at = serializers.DateTimeField()


class Connection(ApiView):
    access = {"GET": ADMINS, "PUT": ADMINS, "DELETE": ADMINS}
    serializer_class = As4Serializer

    @extend_schema(summary="Read both ends of your AS4 connection")
    def get(self, request: Request) -> Response:
        return self.answer(queries.overview(self.actor))

    @extend_schema(summary="Connect your gateway, or renew it", request=As4PartnerSerializer)
    def put(self, request: Request) -> Response:
        operations.connect(actor=self.actor, **self.read(As4PartnerSerializer))
        return self.answer(queries.overview(self.actor))

    @extend_schema(summary="Disconnect your gateway")
    def delete(self, request: Request) -> Response:
        operations.disconnect(actor=self.actor)
        return Response(status=204)


class Certificate(ApiView):
    access = {"GET": ADMINS}

    @extend_schema(summary="Download the portal's AS4 certificate", responses={(200, PEM): bytes})
    def get(self, request: Request) -> HttpResponse:
        pem = keys.as_pem([keys.own().certificate]).encode()
        return download(pem, filename="tieline-as4.pem", content_type=PEM)


class Test(ApiView):
    access = {"POST": ADMINS}
    serializer_class = As4TransmissionSerializer

    @extend_schema(
        summary="Send your gateway a test message",
        request=None,
        responses={202: As4TransmissionSerializer},
    )
    def post(self, request: Request) -> Response:
        return self.answer(operations.send_test(actor=self.actor), 202)


@extend_schema_view(get=extend_schema(summary="List what was sent to your gateway"))
class TransmissionList(ApiList):
    access = {"GET": ADMINS}
    serializer_class = As4TransmissionSerializer
    filterset_class = queries.TransmissionFilters

    def get_queryset(self) -> QuerySet[Transmission]:
        if getattr(self, "swagger_fake_view", False):
            return Transmission.objects.none()
        return queries.transmissions(self.actor)


class AboutTransmission(ApiView):
    access = {"GET": ADMINS}
    serializer_class = As4TransmissionSerializer

    def get_object(self) -> Transmission:
        return queries.transmission(self.actor, self.kwargs["pk"])


@extend_schema_view(get=extend_schema(summary="Read a transmission and its attempts"))
class TransmissionDetail(AboutTransmission, ApiDetail):
    pass


class Receipt(AboutTransmission):
    @extend_schema(summary="Download your gateway's receipt", responses={(200, SOAP): bytes})
    def get(self, request: Request, pk: int) -> HttpResponse:
        if not (receipt := bytes(self.get_object().receipt)):
            raise Conflict(_("This message has no receipt."), code="no_receipt")
        return download(receipt, filename=f"receipt-{pk}.xml", content_type=SOAP)


class Resend(AboutTransmission):
    access = {"POST": ADMINS}

    @extend_schema(
        summary="Send a transmission again",
        request=None,
        responses={202: As4TransmissionSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.resend(actor=self.actor, transmission=self.get_object()), 202)


@extend_schema_view(get=extend_schema(summary="List what came from your gateway"))
class ReceptionList(ApiList):
    access = {"GET": ADMINS}
    serializer_class = As4ReceptionSerializer
    filterset_class = queries.ReceptionFilters

    def get_queryset(self) -> QuerySet[Reception]:
        if getattr(self, "swagger_fake_view", False):
            return Reception.objects.none()
        return queries.receptions(self.actor)
