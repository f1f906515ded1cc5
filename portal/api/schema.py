"""What the OpenAPI description says of every route."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from portal.access import Audience
from portal.api import idempotency, problems


class FaultSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_blank=True)
    code = serializers.CharField()
    message = serializers.CharField()
    slot = serializers.IntegerField(required=False)
    index = serializers.IntegerField(required=False, help_text="Place in the list, from 0.")
    period = serializers.IntegerField(required=False, help_text="Of a balancing offer.")
    step = serializers.IntegerField(required=False, help_text="Of a balancing offer.")
    row = serializers.IntegerField(required=False, help_text="Row of the uploaded file.")


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField(help_text="Stable: programs may rely on it.")
    detail = serializers.CharField()
    errors = FaultSerializer(many=True)  # type: ignore[assignment]


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        if self.method == "GET":
            return []
        description = "Repeating a request with the same key gives the first answer again."
        return [OpenApiParameter(idempotency.HEADER, str, "header", description=description)]

    def _map_serializer_field(self, field: Any, *args: Any, **kwargs: Any) -> Any:
        mapped = super()._map_serializer_field(field, *args, **kwargs)
        if isinstance(field, serializers.TimeField):  # JSON Schema's own format needs an offset
            mapped.pop("format")
            mapped["pattern"] = r"^\d\d:\d\d(:\d\d(\.\d+)?)?$"
        return mapped

    def get_description(self) -> str:  # type: ignore[override]
        """Only what `extend_schema` says: docstrings are for those who read the code."""
        return ""

    def get_auth(self) -> list[Any]:
        access = getattr(self.view, "access", {}).get(self.method)
        return [] if access is Audience.PUBLIC else super().get_auth()

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            schema = self.resolve_serializer(ProblemSerializer(), "response").ref
            operation["responses"]["default"] = {
                "description": "A refusal. Nothing was changed.",
                "content": {problems.MEDIA_TYPE: {"schema": schema}},
            }
        return operation
