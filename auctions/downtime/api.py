from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.downtime import operations, queries
from auctions.downtime.models import Downtime
from auctions.lifecycle.api import AuctionSerializer
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList
from portal.api.fields import BoundedList

MAX_CODES = 5000


class DowntimeSerializer(serializers.ModelSerializer[Downtime]):
    gates = serializers.IntegerField(help_text="How many auctions had a gate in it.")

    class Meta:
        model = Downtime
        fields = ["id", "since", "until", "gates", "decided_at"]


class DowntimeDetailSerializer(DowntimeSerializer):
    auctions = serializers.SerializerMethodField()

    class Meta(DowntimeSerializer.Meta):
        fields = [*DowntimeSerializer.Meta.fields, "auctions"]

    @extend_schema_field(AuctionSerializer(many=True))
    def get_auctions(self, downtime: Downtime) -> Any:
        return AuctionSerializer(queries.auctions_of(downtime), many=True).data


class DowntimeDecisionSerializer(serializers.Serializer[Any]):
    cancel = BoundedList(
        child=serializers.CharField(),
        max_length=MAX_CODES,
        help_text="The codes of the auctions to cancel. The others stand.",
    )
    reason = serializers.CharField(required=False, help_text="Public, and needed to cancel.")


@extend_schema_view(get=extend_schema(summary="List the times that the portal was down at a gate"))
class DowntimeList(ApiList):
    access = {"GET": Permission.MANAGE_AUCTIONS}
    queryset = queries.downtimes()
    serializer_class = DowntimeSerializer


@extend_schema_view(get=extend_schema(summary="Read a downtime, with its auctions"))
class DowntimeDetail(ApiDetail):
    access = {"GET": Permission.MANAGE_AUCTIONS, "POST": Permission.MANAGE_AUCTIONS}
    queryset = queries.downtimes()
    serializer_class = DowntimeDetailSerializer

    @extend_schema(
        summary="Cancel auctions whose gate fell in a downtime, or let them stand",
        request=DowntimeDecisionSerializer,
        operation_id="downtimes_decide",
    )
    def post(self, request: Request, pk: int) -> Response:
        downtime, data = self.get_object(), self.read(DowntimeDecisionSerializer)
        operations.decide(actor=self.actor, downtime=downtime, **data)
        return self.answer(self.get_object())
