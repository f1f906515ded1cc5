from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.agreements.api import WITH_FILES, UploadField
from participants.changes import enquiries, operations, queries
from participants.changes.models import Change, Enquiry
from participants.organisations.api import ParticularsSerializer
from participants.organisations.queries import members
from participants.registration.serializers import optional_text
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView

OWN = Permission.MANAGE_ORGANISATION


class ChangeSerializer(serializers.ModelSerializer[Change]):
    organisation = serializers.CharField(source="organisation.eic")
    before = ParticularsSerializer()
    after = ParticularsSerializer()

    class Meta:
        model = Change
        fields = [
            *("id", "organisation", "status", "before", "after", "message", "register_extract"),
            *("bank_proof", "notified_at", "due_at", "decided_at", "reason"),
        ]


class NewChangeSerializer(ParticularsSerializer):
    """The particulars that change. With a document, send multipart/form-data."""

    message = optional_text()
    register_extract = UploadField(required=False)
    bank_proof = UploadField(required=False)


class ChangeRefusalSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class EnquirySerializer(serializers.ModelSerializer[Enquiry]):
    organisation = serializers.CharField(source="organisation.eic")

    class Meta:
        model = Enquiry
        fields = [
            *("id", "organisation", "question", "asked_at", "due_at"),
            *("answer", "document", "answered_at"),
        ]


class EnquiryQuestionSerializer(serializers.Serializer[Any]):
    question = serializers.CharField(max_length=2000)


class EnquiryAnswerSerializer(serializers.Serializer[Any]):
    answer = serializers.CharField(max_length=2000)
    file = UploadField(required=False)


class _Changes(ApiView):
    queryset = Change.objects.none()
    serializer_class = ChangeSerializer
    parser_classes = WITH_FILES

    def get_queryset(self) -> QuerySet[Change]:
        return queries.changes()

    def notify(self, organisation: Any) -> Response:
        data = self.read(NewChangeSerializer)
        rest = {name: data.pop(name) for name in ("message", *operations.PROVEN_BY) if name in data}
        change = operations.notify_change(
            actor=self.actor, organisation=organisation, details=data, **rest
        )
        return self.answer(change, 201)


@extend_schema_view(get=extend_schema(summary="List changes of company details"))
class ChangeList(_Changes, ApiList):
    access = {"GET": OWN, "POST": OWN}
    filterset_class = queries.ChangeFilters

    @extend_schema(
        summary="Notify a change of the caller's company",
        request=NewChangeSerializer,
        responses={201: ChangeSerializer},
    )
    def post(self, request: Request) -> Response:
        return self.notify(self.actor.organisation)


class Correct(_Changes):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(
        summary="Correct a member's details",
        request=NewChangeSerializer,
        responses={201: ChangeSerializer},
    )
    def post(self, request: Request, eic: str) -> Response:
        return self.notify(get_object_or_404(members(), eic=eic))


@extend_schema_view(get=extend_schema(summary="Read a change"))
class ChangeDetail(_Changes, ApiDetail):
    access = {"GET": OWN}


class Confirm(_Changes):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(summary="Confirm a change; a new IBAN takes two administrators", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.confirm_change(actor=self.actor, change=self.get_object()))


class Refuse(_Changes):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(summary="Refuse a change", request=ChangeRefusalSerializer)
    def post(self, request: Request, pk: int) -> Response:
        change, data = self.get_object(), self.read(ChangeRefusalSerializer)
        return self.answer(operations.refuse_change(actor=self.actor, change=change, **data))


class Withdraw(_Changes):
    access = {"POST": OWN}

    @extend_schema(summary="Withdraw a change", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.withdraw_change(actor=self.actor, change=self.get_object()))


class _Enquiries(ApiView):
    queryset = Enquiry.objects.none()
    serializer_class = EnquirySerializer

    def get_queryset(self) -> QuerySet[Enquiry]:
        return queries.enquiries()


@extend_schema_view(get=extend_schema(summary="List the platform's requests for information"))
class EnquiryList(_Enquiries, ApiList):
    access = {"GET": OWN}


class Ask(_Enquiries):
    access = {"POST": Permission.MANAGE_MEMBERS}

    @extend_schema(
        summary="Request information from a member",
        request=EnquiryQuestionSerializer,
        responses={201: EnquirySerializer},
    )
    def post(self, request: Request, eic: str) -> Response:
        member, data = get_object_or_404(members(), eic=eic), self.read(EnquiryQuestionSerializer)
        return self.answer(enquiries.ask(actor=self.actor, organisation=member, **data), 201)


class Reply(_Enquiries):
    access = {"POST": OWN}
    parser_classes = WITH_FILES

    @extend_schema(summary="Answer a request for information", request=EnquiryAnswerSerializer)
    def post(self, request: Request, pk: int) -> Response:
        enquiry, data = self.get_object(), self.read(EnquiryAnswerSerializer)
        return self.answer(enquiries.reply(actor=self.actor, enquiry=enquiry, **data))
