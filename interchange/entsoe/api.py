from typing import Any, ClassVar

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request

from auctions.lifecycle.api import AuctionRoute
from interchange.entsoe import downloads
from interchange.exchange.api import XML
from portal.access import Permission
from portal.api.base import ApiView


class AuctionDocument(AuctionRoute):
    download: ClassVar[downloads.Download]

    @classmethod
    def of(cls, download: downloads.Download) -> Any:
        view = type(
            cls.__name__, (cls,), {"download": download, "access": {"GET": download.access}}
        )
        summary = f"{download.label}, as an ENTSO-E document"
        return extend_schema_view(get=extend_schema(summary=summary, responses=XML))(view)

    def get(self, request: Request, code: str) -> HttpResponse:
        return self.download.serve(self.actor, self.get_object())


class Rights(ApiView):
    access = {"GET": Permission.VIEW_RIGHTS}

    @extend_schema(summary="A rights document, as an ENTSO-E document", responses=XML)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return downloads.serve_rights(self.actor, pk)
