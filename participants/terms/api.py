from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations.models import Organisation
from participants.terms import operations, queries, views
from participants.terms.models import Acceptance, Basis, Edition, Stage, Subject, Transaction
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList, Instant
from portal.api.parsers import ExactJSONParser
from portal.documents.operations import PDF_TYPE
from portal.documents.uploads import Upload
from portal.markets.models import Market


class EditionSerializer(serializers.ModelSerializer[Edition]):
    market = serializers.CharField(source="market.code", allow_null=True)
    publisher = serializers.CharField(source="publisher.eic")
    status = serializers.ChoiceField(Stage.choices)
    pdf = serializers.SerializerMethodField()

    class Meta:
        model = Edition
        fields = [
            *("id", "subject", "market", "publisher", "title", "version", "status", "changes"),
            *("published_at", "in_force_at", "required_by_law", "pdf"),
        ]

    def get_pdf(self, edition: Edition) -> str | None:
        return reverse("api-edition-pdf", args=[edition.pk]) if edition.document_id else None


class FullEditionSerializer(EditionSerializer):
    demanded_for = serializers.SerializerMethodField()

    class Meta(EditionSerializer.Meta):
        fields = [*EditionSerializer.Meta.fields, "text", "demanded_for"]

    def get_demanded_for(self, edition: Edition) -> list[str]:
        return [kind.value for kind in queries.demanded(edition.publisher)]


class NewEditionSerializer(serializers.Serializer[Any]):
    subject = serializers.ChoiceField(Subject.choices, required=False)
    market = serializers.SlugRelatedField("code", queryset=Market.objects.all(), required=False)
    title = serializers.CharField()
    changes = serializers.CharField(required=False, allow_blank=True)
    text = serializers.CharField(required=False, allow_blank=True)
    file = serializers.FileField(required=False, help_text="A PDF, in a multipart request.")
    in_force_at = Instant(required=False, help_text="By default, at once.")
    required_by_law = serializers.BooleanField(required=False)


class AcceptanceSerializer(serializers.ModelSerializer[Acceptance]):
    organisation = serializers.CharField(source="organisation.eic")
    accepted_by = serializers.CharField(source="accepted_by.email", allow_null=True)

    class Meta:
        model = Acceptance
        fields = ["edition", "organisation", "basis", "accepted_at", "accepted_by", "auction"]


class AcceptanceRecordSerializer(serializers.Serializer[Any]):
    organisation = serializers.CharField(source="eic")
    name = serializers.CharField()
    basis = serializers.ChoiceField(Basis.choices)
    accepted_at = serializers.DateTimeField(allow_null=True)
    accepted_by = serializers.CharField(allow_null=True)
    auction = serializers.CharField(source="in_auction", allow_null=True)


class TermsDemandSerializer(serializers.Serializer[Any]):
    transactions = BoundedList(child=serializers.ChoiceField(Transaction.choices), max_length=20)


class _Editions(ApiView):
    queryset = Edition.objects.none()

    def get_queryset(self) -> QuerySet[Edition]:
        return queries.editions()


@extend_schema_view(get=extend_schema(summary="List the versions of rules and terms"))
class EditionList(_Editions, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    parser_classes = [ExactJSONParser, MultiPartParser]
    serializer_class = EditionSerializer
    filterset_class = queries.EditionFilters

    @extend_schema(
        summary="Publish a version of the platform's rules, or of your terms as an operator",
        request=NewEditionSerializer,
        responses={201: EditionSerializer},
    )
    def post(self, request: Request) -> Response:
        operations.require_publisher(self.actor)
        data = self.read(NewEditionSerializer)
        if "file" in data:
            data["file"] = Upload.of(data["file"])
        return self.answer(operations.publish(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="Read a version, with its text"))
class EditionDetail(_Editions, ApiDetail):
    access = {"GET": Audience.PUBLIC}
    serializer_class = FullEditionSerializer


class EditionPdf(ApiView):
    access = {"GET": Audience.PUBLIC}

    @extend_schema(summary="Download a version's PDF", responses={(200, PDF_TYPE): bytes})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return views.pdf_of(pk)


class Accept(_Editions):
    access = {"POST": Audience.MEMBER}
    serializer_class = AcceptanceSerializer

    @extend_schema(summary="Accept a version for your company. This is binding", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.accept(actor=self.actor, edition=self.get_object()))


@extend_schema_view(get=extend_schema(summary="List network users, with how each accepted"))
class Record(ApiList):
    access = {"GET": Audience.MEMBER}
    queryset = Organisation.objects.none()
    serializer_class = AcceptanceRecordSerializer
    filterset_class = queries.RecordFilters

    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.record_of(views.published_by(self.actor, self.kwargs["pk"]))


@extend_schema_view(get=extend_schema(summary="List the acceptances that you are party to"))
class AcceptanceList(ApiList):
    access = {"GET": Audience.MEMBER}
    queryset = Acceptance.objects.none()
    serializer_class = AcceptanceSerializer
    filterset_class = queries.AcceptanceFilters

    def get_queryset(self) -> QuerySet[Acceptance]:
        return queries.acceptances()


class DemandAcceptance(ApiView):
    access = {"GET": Permission.VALIDATE_USERS, "PUT": Permission.VALIDATE_USERS}
    serializer_class = TermsDemandSerializer

    @extend_schema(summary="Read which transactions need acceptance of your terms")
    def get(self, request: Request) -> Response:
        return self.answer({"transactions": queries.demanded(self.actor.organisation)})

    @extend_schema(summary="Set which transactions need acceptance of your terms")
    def put(self, request: Request) -> Response:
        data = self.read(TermsDemandSerializer)
        return self.answer({"transactions": operations.demand_acceptance(actor=self.actor, **data)})
