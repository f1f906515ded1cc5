from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.ceremp import operations, queries
from participants.ceremp.models import RegisterEntry, RegisterImport
from portal.access import Permission
from portal.api.base import ApiList, ApiView
from portal.api.parsers import ExactJSONParser
from portal.documents.uploads import Upload


class RegisterFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class RegisterImportSerializer(serializers.ModelSerializer[RegisterImport]):
    class Meta:
        model = RegisterImport
        fields = ["imported_at", "filename", "sha256", "participants"]


class RegisterEntrySerializer(serializers.ModelSerializer[RegisterEntry]):
    class Meta:
        model = RegisterEntry
        fields = ["acer_code", "name", "eic"]


class MismatchSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="organisation.name")
    eic = serializers.CharField(source="organisation.eic")
    acer_code = serializers.CharField(source="organisation.acer_code")
    code = serializers.CharField()
    message = serializers.CharField()


class MismatchesSerializer(serializers.Serializer[Any]):
    register = RegisterImportSerializer(allow_null=True)
    results = MismatchSerializer(many=True)
    next = serializers.CharField(allow_null=True)


@extend_schema_view(get=extend_schema(summary="Search the imported CEREMP register"))
class Register(ApiList):
    access = {"GET": Permission.MANAGE_MEMBERS, "PUT": Permission.MANAGE_MEMBERS}
    parser_classes = [MultiPartParser, ExactJSONParser]
    queryset = RegisterEntry.objects.none()
    serializer_class = RegisterEntrySerializer
    filterset_class = queries.EntryFilters

    def get_queryset(self) -> QuerySet[RegisterEntry]:
        return queries.entries()

    @extend_schema(
        summary="Replace the CEREMP register with a file's",
        request={"multipart/form-data": RegisterFileSerializer},
        responses=RegisterImportSerializer,
    )
    def put(self, request: Request) -> Response:
        upload = Upload.of(self.read(RegisterFileSerializer)["file"])
        imported = operations.import_register(actor=self.actor, upload=upload)
        return Response(RegisterImportSerializer(imported).data)


class Mismatches(ApiView):
    access = {"GET": Permission.MANAGE_MEMBERS}
    serializer_class = MismatchesSerializer

    @extend_schema(summary="List where members and applicants differ from CEREMP")
    def get(self, request: Request) -> Response:
        found = queries.mismatches(list(queries.companies()))
        return self.answer({"register": queries.latest_import(), "results": found, "next": None})
