from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from participants.ledger import queries
from participants.ledger.models import Entry
from portal.access import Permission
from portal.api.base import ApiList


class EntrySerializer(serializers.ModelSerializer[Entry]):
    organisation = serializers.CharField(source="organisation.eic")

    class Meta:
        model = Entry
        fields = [
            "organisation",
            "value_date",
            "booked_at",
            "description",
            "reference",
            "debit",
            "credit",
            "amount",
            "currency",
        ]


@extend_schema_view(get=extend_schema(summary="List ledger entries"))
class Ledger(ApiList):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    queryset = Entry.objects.none()
    serializer_class = EntrySerializer
    filterset_class = queries.EntryFilters

    def get_queryset(self) -> QuerySet[Entry]:
        return queries.entries()
