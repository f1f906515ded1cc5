from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience
from portal.api.base import ApiView
from portal.api.paging import whole_list
from portal.keys import queries


class KeySerializer(serializers.Serializer[Any]):
    id = serializers.CharField(help_text="What a signature starts with.")
    public_key = serializers.CharField(help_text="Ed25519, in base64.")
    published_at = serializers.DateTimeField(allow_null=True)
    is_current = serializers.BooleanField()


class Keys(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = whole_list("Keys", KeySerializer)

    @extend_schema(summary="List the keys that sign receipts, former ones included")
    def get(self, request: Request) -> Response:
        return self.answer_all(queries.trusted_keys())
