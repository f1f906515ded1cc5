from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations.api import DetailsSerializer, OrganisationSerializer
from participants.organisations.models import Organisation
from participants.registration import operations, queries
from participants.registration.models import Application
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView


class ApplicationSerializer(serializers.ModelSerializer[Application]):
    organisation = OrganisationSerializer()

    class Meta:
        model = Application
        fields = ["id", "status", "submitted_at", "due_at", "decided_at", "reason", "organisation"]


class NewApplicationSerializer(DetailsSerializer):
    kind = serializers.ChoiceField(operations.KINDS, default=operations.KINDS[0])


class ApprovalSerializer(serializers.Serializer[Any]):
    tax_treatment = serializers.ChoiceField(Organisation.TaxTreatment.choices, required=False)
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class RefusalSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class _Applications(ApiView):
    queryset = Application.objects.none()
    serializer_class = ApplicationSerializer

    def get_queryset(self) -> QuerySet[Application]:
        return queries.applications()


@extend_schema_view(get=extend_schema(summary="List applications"))
class ApplicationList(_Applications, ApiList):
    access = {"GET": Permission.MANAGE_ORGANISATION, "POST": Audience.SIGNED_IN}
    filterset_class = queries.ApplicationFilters

    @extend_schema(
        summary="Apply for membership",
        request=NewApplicationSerializer,
        responses={201: ApplicationSerializer},
    )
    def post(self, request: Request) -> Response:
        user: Any = request.user
        data = self.read(NewApplicationSerializer)
        return self.answer(operations.apply(user=user, kind=data["kind"], details=data), 201)


@extend_schema_view(get=extend_schema(summary="Read an application"))
class ApplicationDetail(_Applications, ApiDetail):
    access = {"GET": Permission.MANAGE_ORGANISATION}


class Approve(_Applications):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(summary="Approve an application", request=ApprovalSerializer)
    def post(self, request: Request, pk: int) -> Response:
        application, data = self.get_object(), self.read(ApprovalSerializer)
        return self.answer(operations.approve(actor=self.actor, application=application, **data))


class Refuse(_Applications):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(summary="Refuse an application", request=RefusalSerializer)
    def post(self, request: Request, pk: int) -> Response:
        application, data = self.get_object(), self.read(RefusalSerializer)
        return self.answer(operations.refuse(actor=self.actor, application=application, **data))
