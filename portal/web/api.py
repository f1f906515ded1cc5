from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from portal.access import Audience, Permission
from portal.api.base import ApiView
from portal.api.paging import whole_list
from portal.web import checklist, search, work


class WorkItemSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    title = serializers.CharField()
    due_at = serializers.DateTimeField()
    url = serializers.CharField()
    rule = serializers.CharField()


class WorkQueue(ApiView):
    access = {"GET": Audience.MEMBER}
    serializer_class = whole_list("WorkQueue", WorkItemSerializer)

    @extend_schema(summary="What waits for the caller, soonest first")
    def get(self, request: Request) -> Any:
        return self.answer_all(work.items(self.actor))


class SearchQuery(serializers.Serializer[Any]):
    q = serializers.CharField(help_text="A code, EIC, name or number, or a part of one.")


class SearchHitSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    name = serializers.CharField()
    detail = serializers.CharField()
    url = serializers.CharField()


class Search(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = whole_list(
        "Search", SearchHitSerializer, help_text=f"{search.OF_EACH_KIND} of a kind at most."
    )

    @extend_schema(summary="Search all that the caller may open", parameters=[SearchQuery])
    def get(self, request: Request) -> Any:
        found = search.find(self.actor, request.query_params.get("q", ""))
        hits = [{"kind": each.kind, **hit._asdict()} for each in found for hit in each.hits]
        return self.answer_all(hits)


class FirstStepSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    advice = serializers.CharField()
    url = serializers.CharField()
    done = serializers.BooleanField()


class FirstSteps(ApiView):
    access = {"GET": Permission.MANAGE_MARKETS}
    serializer_class = whole_list("FirstSteps", FirstStepSerializer)

    @extend_schema(summary="The steps from an empty portal to its first auction")
    def get(self, request: Request) -> Any:
        steps = [
            {"title": step.title, "advice": step.advice, "url": step.url, "done": is_done}
            for step, is_done in checklist.progress()
        ]
        return self.answer_all(steps)
