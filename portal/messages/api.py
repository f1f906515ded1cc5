from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from portal.access import Audience
from portal.api.base import ApiList
from portal.messages import queries
from portal.messages.models import MarketMessage


class MarketMessageSerializer(serializers.ModelSerializer[MarketMessage]):
    class Meta:
        model = MarketMessage
        fields = ["id", "published_at", "kind", "title", "body", "link"]


@extend_schema_view(get=extend_schema(summary="List market messages, newest first"))
class MessageList(ApiList):
    access = {"GET": Audience.PUBLIC}
    queryset = queries.messages()
    serializer_class = MarketMessageSerializer
    filterset_class = queries.MessageFilters
