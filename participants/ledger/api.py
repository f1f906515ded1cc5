from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.ledger import journal, queries
from participants.ledger.models import Entry
from portal.access import Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import Amount


class EntrySerializer(serializers.ModelSerializer[Entry]):
    organisation = serializers.CharField(source="organisation.eic")
    creditor = serializers.CharField(source="creditor.eic", allow_null=True)

    class Meta:
        model = Entry
        fields = [
            "organisation",
            "creditor",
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


class TurnoverSerializer(serializers.Serializer[Any]):
    account = serializers.CharField()
    currency = serializers.CharField()
    debit = Amount()
    credit = Amount()
    balance = Amount()


class TrialBalanceSerializer(serializers.Serializer[Any]):
    accounts = TurnoverSerializer(many=True)


class _Books(ApiView):
    access = {"GET": Permission.SETTLE}
    queryset = Entry.objects.none()
    filterset_class = journal.JournalFilters

    def selected(self) -> QuerySet[Entry]:
        return self.filter_queryset(queries.entries())


class TrialBalance(_Books):
    serializer_class = TrialBalanceSerializer

    @extend_schema(summary="Each account's turnover in a period", filters=True)
    def get(self, request: Request) -> Response:
        return self.answer({"accounts": journal.trial_balance(self.selected())})


class Journal(_Books):
    @extend_schema(
        summary="Export the journal, with two postings for each entry",
        filters=True,
        parameters=[OpenApiParameter("export", enum=["csv", "xlsx"], default="csv")],
        responses={(200, "*/*"): bytes},
    )
    def get(self, request: Request) -> HttpResponse:
        return journal.export(self.selected(), request.query_params.get("export", "csv"))
