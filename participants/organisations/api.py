from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations import details, people, queries
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList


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


def _text(help_text: str = "") -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=details.MAX_TYPED, help_text=help_text or None
    )


class OwnerSerializer(serializers.Serializer[Any]):
    name = _text()
    birth_date = _text("YYYY-MM-DD.")
    nationality = _text("ISO 3166 alpha-2.")
    interest = _text("Its nature and extent.")


class RepresentativeSerializer(serializers.Serializer[Any]):
    name = _text()
    function = _text()
    email = _text()
    phone = _text()


class ParticularsSerializer(serializers.Serializer[Any]):
    """What a company states about itself (CH-IT Art. 8.1). A write may give any part of it."""

    def get_fields(self) -> dict[str, Any]:
        rows: dict[str, Any] = {"required": False, "max_length": people.MAX_ROWS}
        return {
            **{name: _text() for name in details.TEXTS},
            "tax_treatment": serializers.ChoiceField(
                Organisation.TaxTreatment.choices, required=False, allow_blank=True
            ),
            "wanted_borders": BoundedList(child=_text(), required=False, max_length=500),
            "owners": BoundedList(child=OwnerSerializer(), **rows),
            "representatives": BoundedList(child=RepresentativeSerializer(), **rows),
            **super().get_fields(),
        }

    def to_internal_value(self, data: Any) -> Any:
        """A mistyped name would otherwise be dropped in silence, as every field is optional."""
        if isinstance(data, dict) and (unknown := sorted(set(data) - set(self.fields))[:10]):
            raise serializers.ValidationError(
                {name: [_("There is no such field.")] for name in unknown}
            )
        return super().to_internal_value(data)


class MemberSerializer(ParticularsSerializer):
    kind = serializers.ChoiceField(Kind.choices)
    status = serializers.ChoiceField(Organisation.Status.choices)


class ParticipantSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    kind = serializers.ChoiceField(queries.MEMBER_KINDS)
    country = serializers.CharField()
    eic = serializers.CharField()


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
    serializer_class = MemberSerializer
    lookup_field = "eic"

    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.members()


@extend_schema_view(get=extend_schema(summary="List members"))
class MemberList(_Members, ApiList):
    filterset_class = queries.MemberFilters


@extend_schema_view(get=extend_schema(summary="Read a member"))
class MemberDetail(_Members, ApiDetail):
    pass


class OwnOrganisation(ApiView):
    access = {"GET": Permission.MANAGE_ORGANISATION}
    serializer_class = MemberSerializer

    @extend_schema(summary="Read all that is registered about the caller's company")
    def get(self, request: Request) -> Response:
        return self.answer(self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="List the members' public names"))
class Directory(ApiList):
    access = {"GET": Audience.PUBLIC}
    queryset = Organisation.objects.none()
    serializer_class = ParticipantSerializer
    filterset_class = queries.DirectoryFilters

    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.directory()
