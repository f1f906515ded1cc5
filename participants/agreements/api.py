from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.agreements import operations, queries, trust
from participants.agreements.models import Agreement, TrustRoot
from participants.organisations.queries import members
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from portal.documents.uploads import Upload
from portal.documents.views import serve
from portal.errors import Conflict
from portal.markets.models import Market

WITH_FILES = [ExactJSONParser, MultiPartParser]


class UploadField(serializers.FileField):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        return Upload.of(super().run_validation(data))


class UploadSerializer(serializers.Serializer[Any]):
    file = UploadField()


MULTIPART = {"multipart/form-data": UploadSerializer}


class AgreementSignatureSerializer(serializers.Serializer[Any]):
    signer = serializers.CharField()
    issuer = serializers.CharField()
    qualified = serializers.BooleanField()


class AgreementSerializer(serializers.ModelSerializer[Agreement]):
    number = serializers.CharField()
    organisation = serializers.CharField(source="organisation.eic")
    market = serializers.CharField(
        source="market.code", allow_null=True, help_text="Null covers every market."
    )
    status = serializers.CharField(source="state", help_text=", ".join(Agreement.Status.values))
    method = serializers.CharField(help_text=", ".join(Agreement.Method.values))
    signatures = AgreementSignatureSerializer(many=True)

    class Meta:
        model = Agreement
        fields = [
            *("id", "number", "organisation", "market", "application", "status", "method"),
            *("signatures", "in_force_date", "reference"),
            *("form", "signed_copy", "countersigned_copy"),
        ]


class PaperAgreementSerializer(serializers.Serializer[Any]):
    market = serializers.SlugRelatedField(
        "code",
        queryset=Market.objects.all(),
        allow_null=True,
        help_text="Null covers every market, later ones too.",
    )
    in_force_date = serializers.DateField()
    reference = serializers.CharField(max_length=200)
    file = UploadField(required=False)


class TrustRootSerializer(serializers.ModelSerializer[TrustRoot]):
    class Meta:
        model = TrustRoot
        fields = ["id", "name", "fingerprint", "expires_at", "added_at"]


class AddedRootsSerializer(serializers.Serializer[Any]):
    results = TrustRootSerializer(many=True)


class Agreements(ApiView):
    access = {"GET": Permission.MANAGE_ORGANISATION}
    queryset = Agreement.objects.none()
    serializer_class = AgreementSerializer

    def get_queryset(self) -> QuerySet[Agreement]:
        return queries.visible_to(self.actor)


@extend_schema_view(get=extend_schema(summary="List agreements"))
class AgreementList(Agreements, ApiList):
    filterset_class = queries.AgreementFilters


@extend_schema_view(get=extend_schema(summary="Read an agreement"))
class AgreementDetail(Agreements, ApiDetail):
    pass


class AgreementPdf(Agreements):
    @extend_schema(
        summary="Download the copy to sign or, once concluded, the countersigned one",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        agreement = self.get_object()
        if agreement.countersigned_copy:
            return serve(agreement.countersigned_copy)
        if agreement.method == Agreement.Method.PAPER or agreement.status == Agreement.Status.VOID:
            raise Conflict(_("The portal holds no valid copy of this agreement."), code="no_copy")
        copy = "countersigned" if agreement.in_force_date else "form"
        return serve_when_ready(f"agreement:{agreement.pk}:{copy}")


class RecordPaper(Agreements):
    access = {"POST": Permission.MANAGE_MEMBERS}
    parser_classes = WITH_FILES

    @extend_schema(
        summary="Record an agreement that was concluded outside the portal",
        request=PaperAgreementSerializer,
        responses={201: AgreementSerializer},
    )
    def post(self, request: Request, eic: str) -> Response:
        member = get_object_or_404(members(), eic=eic)
        data = self.read(PaperAgreementSerializer)
        agreement = operations.record_paper_agreement(actor=self.actor, organisation=member, **data)
        return self.answer(agreement, 201)


class _TrustRoots(ApiView):
    queryset = queries.trust_roots()
    serializer_class = TrustRootSerializer


@extend_schema_view(get=extend_schema(summary="List the trust roots for signatures"))
class TrustRootList(_TrustRoots, ApiList):
    access = {"GET": Permission.MANAGE_MEMBERS, "POST": Permission.MANAGE_MEMBERS}
    parser_classes = WITH_FILES
    filterset_class = queries.TrustRootFilters

    @extend_schema(
        summary="Trust the certificates in a PEM or DER file",
        request=MULTIPART,
        responses={201: AddedRootsSerializer},
    )
    def post(self, request: Request) -> Response:
        roots = trust.add_trust_roots(actor=self.actor, upload=self.read(UploadSerializer)["file"])
        return Response(AddedRootsSerializer({"results": roots}).data, 201)


class TrustRootDetail(_TrustRoots):
    access = {"DELETE": Permission.MANAGE_MEMBERS}

    @extend_schema(summary="Stop trusting a root", responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        trust.remove_trust_root(actor=self.actor, root=self.get_object())
        return Response(status=204)
