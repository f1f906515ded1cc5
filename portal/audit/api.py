from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from portal.access import Permission
from portal.api.base import ApiList
from portal.audit import queries
from portal.audit.models import AuditEntry, Seal


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    organisation = serializers.CharField(source="organisation.eic", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = ["at", "user", "acting_for", "organisation", "action", "subject", "details"]


@extend_schema_view(get=extend_schema(summary="Search the audit log"))
class AuditLog(ApiList):
    access = {"GET": Permission.VIEW_AUDIT}
    queryset = AuditEntry.objects.none()
    serializer_class = AuditEntrySerializer
    filterset_class = queries.AuditFilters

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return queries.entries(self.actor)


class SealSerializer(serializers.ModelSerializer[Seal]):
    class Meta:
        model = Seal
        fields = ["number", "sealed_at", "digest"]


@extend_schema_view(get=extend_schema(summary="List the seals of the audit log, newest first"))
class Seals(ApiList):
    access = {"GET": Permission.VIEW_AUDIT}
    queryset = queries.seals()
    serializer_class = SealSerializer
    filterset_class = queries.SealFilters
