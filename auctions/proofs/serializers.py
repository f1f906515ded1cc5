from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


class SignedReceiptSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    receipt = serializers.CharField()
    auction = serializers.CharField()
    round = serializers.IntegerField()
    version = serializers.IntegerField()
    registered_at = serializers.CharField()
    bid_count = serializers.IntegerField()
    encoding = serializers.CharField(help_text="In which the bids were hashed: msgpack or json.")
    digest = serializers.CharField(help_text="SHA-256 of the bids.")
    salt = serializers.CharField(help_text="Keep it secret: it hides your set in the commitment.")
    signature = serializers.CharField(help_text="Over all the fields above.")


@extend_schema_field(SignedReceiptSerializer)
class SignedReceiptField(serializers.ReadOnlyField):
    """Passed on as it was signed."""


class ReceiptFileSerializer(SignedReceiptSerializer):
    bids = serializers.JSONField(help_text="As they were hashed.")


class CommitmentSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    auction = serializers.CharField()
    committed_at = serializers.CharField()
    entries = serializers.ListField(child=serializers.CharField(), help_text="SHA-256, sorted.")
    signature = serializers.CharField(help_text="Over all the fields above.")
