from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from portal.access import Audience
from portal.api.base import ApiView
from portal.web import work


class WorkItemSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    title = serializers.CharField()
    due_at = serializers.DateTimeField()
    url = serializers.CharField()
    rule = serializers.CharField()


class WorkQueueSerializer(serializers.Serializer[Any]):
    results = WorkItemSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class WorkQueue(ApiView):
    access = {"GET": Audience.MEMBER}
    serializer_class = WorkQueueSerializer

    @extend_schema(summary="What waits for the caller, soonest first")
    def get(self, request: Request) -> Any:
        return self.answer({"results": work.items(self.actor), "next": None})
