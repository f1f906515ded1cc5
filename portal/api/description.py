"""Serves the OpenAPI description. It takes seconds to make and is public, so it is made once."""

from functools import cache
from typing import Any

from django.http import HttpResponse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request


@cache
def _description() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(public=True))


@cache
def _rendered(renderer: Any) -> bytes:
    with translation.override("en"):
        return bytes(renderer().render(_description(), renderer_context={}))


class Description(SpectacularAPIView):
    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        renderer: Any = request.accepted_renderer
        return HttpResponse(
            _rendered(renderer.__class__),
            content_type=f"{renderer.media_type}; charset=utf-8",
            headers={"Content-Disposition": f'inline; filename="tieline.{renderer.format}"'},
        )
