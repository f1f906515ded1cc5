from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations import queries
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView


class DetailsSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    street = serializers.CharField()
    postcode = serializers.CharField()
    city = serializers.CharField()
    country = serializers.CharField(help_text="ISO 3166 alpha-2.")
    email = serializers.CharField()
    eic = serializers.CharField()
    vat_number = serializers.CharField()
    iban = serializers.CharField()


class OrganisationSerializer(DetailsSerializer):
    kind = serializers.ChoiceField(Kind.choices)
    status = serializers.ChoiceField(Organisation.Status.choices)
    tax_treatment = serializers.ChoiceField(Organisation.TaxTreatment.choices)


class MeSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField()
    roles = serializers.ListField(child=serializers.CharField())
    organisation = OrganisationSerializer(allow_null=True)


class Me(ApiView):
    access = {"GET": Audience.SIGNED_IN}
    serializer_class = MeSerializer

    @extend_schema(summary="Who the caller is, and for whom it acts")
    def get(self, request: Request) -> Response:
        return self.answer(
            {
                "email": request.user.get_username(),
                "roles": self.actor.roles if self.actor else [],
                "organisation": self.actor and self.actor.organisation,
            }
        )


class _Members(ApiView):
    access = {"GET": Permission.MANAGE_MEMBERS}
    queryset = Organisation.objects.none()
    serializer_class = OrganisationSerializer
    lookup_field = "eic"

    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.members()


@extend_schema_view(get=extend_schema(summary="List members"))
class MemberList(_Members, ApiList):
    filterset_class = queries.MemberFilters


@extend_schema_view(get=extend_schema(summary="Read a member"))
class MemberDetail(_Members, ApiDetail):
    pass
