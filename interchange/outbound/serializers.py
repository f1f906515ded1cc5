from typing import Any

from rest_framework import serializers

from interchange.outbound.models import Status


class DeliveryAttemptSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    http_status = serializers.IntegerField(allow_null=True)
    outcome = serializers.CharField()
    milliseconds = serializers.IntegerField()


class ParcelSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    status = serializers.ChoiceField(Status.choices)
    created_at = serializers.DateTimeField()
    next_attempt_at = serializers.DateTimeField(allow_null=True)
    delivered_at = serializers.DateTimeField(allow_null=True)
    attempts = DeliveryAttemptSerializer(many=True)
