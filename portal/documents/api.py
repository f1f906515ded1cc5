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

from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.documents import checking, queries
from portal.documents.models import Document
from portal.documents.operations import PDF_TYPE
from portal.documents.uploads import Upload
from portal.documents.views import serve


class PendingSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()


PDF_RESPONSES: dict[Any, Any] = {(200, PDF_TYPE): bytes, 202: PendingSerializer}


def serve_when_ready(key: str) -> HttpResponseBase:
    """The document, or 202 while the queue is still making it."""
    if document := queries.by_key(key):
        return serve(document)
    return Response({"detail": _("The document is being made.")}, 202, headers={"Retry-After": "2"})


class DocumentSerializer(serializers.ModelSerializer[Document]):
    organisation = serializers.CharField(source="organisation.eic")

    class Meta:
        model = Document
        fields = ["id", "organisation", "title", "filename", "content_type", "sha256", "created_at"]


@extend_schema_view(get=extend_schema(summary="List documents"))
class DocumentList(ApiList):
    access = {"GET": Permission.VIEW_DOCUMENTS}
    queryset = Document.objects.none()
    serializer_class = DocumentSerializer
    filterset_class = queries.DocumentFilters

    def get_queryset(self) -> QuerySet[Document]:
        return queries.archive()


class DocumentContent(ApiView):
    access = {"GET": Permission.VIEW_DOCUMENTS}

    @extend_schema(summary="Download a document", responses={(200, "*/*"): bytes})
    def get(self, request: Request, pk: str) -> HttpResponseBase:
        return serve(get_object_or_404(Document.objects, pk=pk))


class DocumentCheckSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(write_only=True)
    verdict = serializers.ChoiceField(checking.Verdict.choices, read_only=True)
    sha256 = serializers.CharField(read_only=True)
    title = serializers.CharField(source="document.title", read_only=True, allow_null=True)
    issued_at = serializers.DateTimeField(
        source="document.created_at", read_only=True, allow_null=True
    )


class DocumentCheck(ApiView):
    access = {"POST": Audience.PUBLIC}
    parser_classes = [MultiPartParser, *ApiView.parser_classes]
    serializer_class = DocumentCheckSerializer

    @extend_schema(summary="Check a PDF against the archive")
    def post(self, request: Request) -> Response:
        return self.answer(checking.check(Upload.of(self.read(DocumentCheckSerializer)["file"])))
