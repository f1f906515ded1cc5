from typing import Any

from rest_framework import serializers
from rest_framework.pagination import CursorPagination
from rest_framework.response import Response


class Pagination(CursorPagination):
    """Lists as `{"results", "next"}`, in the order that the view's queryset has."""

    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000
    # Rows that share the first key are paged by offset, and past this one `next` would go round.
    offset_cutoff = 1_000_000

    def get_ordering(self, request: Any, queryset: Any, view: Any) -> tuple[str, ...]:
        return tuple(queryset.query.order_by) or ("-pk",)

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        return {
            "type": "object",
            "required": ["results", "next"],
            "properties": {
                "results": schema,
                "next": {"type": "string", "format": "uri", "nullable": True},
            },
        }


def whole_list(
    name: str, row: type[serializers.Serializer[Any]], **options: Any
) -> type[serializers.Serializer[Any]]:
    """The serializer for `ApiView.answer_all`. The OpenAPI description calls it `name`."""
    fields = {"results": row(many=True, **options), "next": serializers.URLField(allow_null=True)}
    return type(f"{name}Serializer", (serializers.Serializer,), fields)
