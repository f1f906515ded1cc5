from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience
from portal.api.base import ApiList, ApiView
from portal.api.fields import Instant
from portal.messages import outages, queries
from portal.messages.models import FIELDS, Kind, Version


class OutageInput(serializers.ModelSerializer[Version]):
    start = Instant()
    end = Instant()

    class Meta:
        model = Version
        fields: Any = FIELDS


class OutageRevisionInput(OutageInput):
    replaces = serializers.IntegerField(help_text="The version that you have read.")

    class Meta(OutageInput.Meta):
        fields = (*FIELDS, "replaces")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in FIELDS:
            fields[name].required = False
        return fields


class OutageSerializer(OutageInput):
    id = serializers.IntegerField(source="outage_id")
    number = serializers.CharField(source="outage")
    version = serializers.IntegerField(source="number")
    publisher = serializers.CharField(source="outage.publisher.name")
    publisher_eic = serializers.CharField(source="outage.publisher.eic")

    class Meta(OutageInput.Meta):
        fields = ("id", "number", "version", "published_at", "publisher", "publisher_eic", *FIELDS)


class OutageHistorySerializer(OutageSerializer):
    versions = OutageSerializer(source="outage.versions", many=True, help_text="The latest first.")

    class Meta(OutageSerializer.Meta):
        fields: Any = (*OutageSerializer.Meta.fields, "versions")


@extend_schema_view(get=extend_schema(summary="List urgent market messages, as they stand"))
class UrgentMessages(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    kind = Kind.URGENT
    serializer_class = OutageSerializer
    filterset_class = queries.OutageFilters

    def get_queryset(self) -> QuerySet[Version]:
        return queries.outages().filter(outage__kind=self.kind)

    @extend_schema(
        summary="Publish an urgent market message",
        request=OutageInput,
        responses={201: OutageSerializer},
    )
    def post(self, request: Request) -> Response:
        outages.require_publisher(self.actor, self.kind)
        facts = self.read(OutageInput)
        return self.answer(outages.publish(actor=self.actor, kind=self.kind, **facts), 201)


@extend_schema_view(
    get=extend_schema(summary="List maintenance notices, as they stand"),
    post=extend_schema(summary="Announce maintenance of the portal"),
)
class Maintenance(UrgentMessages):
    kind = Kind.MAINTENANCE


class OutageDetail(ApiView):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    serializer_class = OutageHistorySerializer

    @extend_schema(summary="Read an urgent message or a maintenance notice, with its versions")
    def get(self, request: Request, pk: int) -> Response:
        return self.answer(get_object_or_404(queries.outages(), outage=pk))

    @extend_schema(
        summary="Publish its next version: give what changes", request=OutageRevisionInput
    )
    def post(self, request: Request, pk: int) -> Response:
        outage = get_object_or_404(queries.outages(), outage=pk).outage
        outages.require_reviser(self.actor, outage)
        changes = self.read(OutageRevisionInput)
        return self.answer(outages.revise(actor=self.actor, outage=outage, **changes))
