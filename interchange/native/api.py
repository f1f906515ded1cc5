from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from interchange.exchange import xml
from interchange.native import schema
from portal.access import Audience
from portal.api.base import ApiView
from portal.web.downloads import download


class LinepackSchema(ApiView):
    access = {"GET": Audience.PUBLIC}

    @extend_schema(
        summary="Download the XML schema of the linepack document",
        responses={(200, xml.MEDIA_TYPE): bytes},
    )
    def get(self, request: Request) -> HttpResponse:
        return download(schema.SOURCE, filename="linepack.xsd", content_type=xml.MEDIA_TYPE)
