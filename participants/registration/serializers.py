from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from participants.agreements.api import AgreementSerializer, PaperAgreementSerializer, UploadField
from participants.organisations.api import OrganisationSerializer, ParticularsSerializer
from participants.organisations.models import Organisation
from participants.organisations.queries import MEMBER_KINDS
from participants.registration import queries
from participants.registration.dossier import Dossier
from participants.registration.models import WARRANTIES, Application, Entry
from portal.api.fields import BoundedList


def optional_text() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=2000)


class DraftSerializer(ParticularsSerializer):
    markets = BoundedList(
        child=serializers.SlugField(max_length=40), required=False, max_length=100
    )
    warranties = BoundedList(
        child=serializers.ChoiceField(list(WARRANTIES)), required=False, max_length=len(WARRANTIES)
    )


class NewApplicationSerializer(DraftSerializer):
    kind = serializers.ChoiceField(MEMBER_KINDS, default=MEMBER_KINDS[0][0])


class ApplicationFaultSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    code = serializers.CharField()
    message = serializers.CharField()


class ApplicationEntrySerializer(serializers.ModelSerializer[Entry]):
    kind = serializers.CharField(help_text=", ".join(Entry.Kind.values))

    class Meta:
        model = Entry
        fields = ["at", "kind", "text", "document"]


class ApplicationSerializer(serializers.ModelSerializer[Application]):
    organisation = OrganisationSerializer()
    details = DraftSerializer(source="data")
    faults = serializers.SerializerMethodField(help_text="What a draft still lacks.")
    agreements = serializers.SerializerMethodField()
    history = serializers.SerializerMethodField()

    class Meta:
        model = Application
        fields = [
            *("id", "status", "purpose", "submitted_at", "due_at", "decided_at", "ground"),
            *("reason", "organisation", "details", "register_extract", "bank_proof"),
            *("faults", "agreements", "history"),
        ]

    @extend_schema_field(ApplicationFaultSerializer(many=True))
    def get_faults(self, application: Application) -> Any:
        faults = Dossier(application).faults if application.is_editable else []
        return ApplicationFaultSerializer(faults, many=True).data

    @extend_schema_field(AgreementSerializer(many=True))
    def get_agreements(self, application: Application) -> Any:
        return AgreementSerializer(Dossier(application).agreements, many=True).data

    @extend_schema_field(ApplicationEntrySerializer(many=True))
    def get_history(self, application: Application) -> Any:
        return ApplicationEntrySerializer(queries.history(application), many=True).data


class ApplicationFilesSerializer(serializers.Serializer[Any]):
    register_extract = UploadField(required=False)
    bank_proof = UploadField(required=False)


class CoverNoteSerializer(serializers.Serializer[Any]):
    message = optional_text()
    file = UploadField(required=False)


class RequestForMoreSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class ApplicationRefusalSerializer(RequestForMoreSerializer):
    ground = serializers.ChoiceField(Application.Ground.choices)


class CountersignatureSerializer(serializers.Serializer[Any]):
    tax_treatment = serializers.ChoiceField(Organisation.TaxTreatment.choices, required=False)
    originals_checked = serializers.BooleanField(
        default=False, help_text="Needed if an agreement is signed by hand."
    )
    mismatch_reason = optional_text()
    reason = optional_text()


class TakeOverSerializer(PaperAgreementSerializer):
    file = None  # type: ignore[assignment]
    kind = serializers.ChoiceField(MEMBER_KINDS)
    administrator = serializers.EmailField(help_text="Its first user.")
    details = ParticularsSerializer()
