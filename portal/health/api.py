from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Permission
from portal.api.base import ApiView
from portal.health import queries


class ReadinessCheckSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    is_ok = serializers.BooleanField()
    detail = serializers.CharField()


class ProcessSerializer(serializers.Serializer[Any]):
    role = serializers.CharField()
    name = serializers.CharField()
    started_at = serializers.DateTimeField()
    seen_at = serializers.DateTimeField()
    is_alive = serializers.BooleanField()


class CoverageSerializer(serializers.Serializer[Any]):
    expected = serializers.IntegerField()
    created = serializers.IntegerField()


class FailingJobsSerializer(serializers.Serializer[Any]):
    job = serializers.CharField(source="group", allow_null=True)
    jobs = serializers.IntegerField()
    tries = serializers.IntegerField()


class OperationsSerializer(serializers.Serializer[Any]):
    is_ready = serializers.BooleanField()
    checks = ReadinessCheckSerializer(many=True)
    clock_lag_seconds = serializers.FloatField(source="clock_lag")
    next_transition_at = serializers.DateTimeField(source="gates.next_due_at", allow_null=True)
    auctions_set_aside = serializers.IntegerField(source="gates.set_aside")
    calendars = serializers.DictField(child=CoverageSerializer())
    jobs_waiting = serializers.IntegerField()
    job_wait_seconds = serializers.FloatField(source="longest_wait")
    failing_jobs = FailingJobsSerializer(many=True)
    processes = ProcessSerializer(many=True)


class Operations(ApiView):
    access = {"GET": Permission.MANAGE_AUCTIONS}
    serializer_class = OperationsSerializer

    @extend_schema(summary="The state of the clock, the queue and the calendars")
    def get(self, request: Request) -> Response:
        return self.answer(queries.state())
