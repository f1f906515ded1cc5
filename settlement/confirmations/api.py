from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from auctions.lifecycle.api import AuctionRoute
from auctions.results.queries import allocation_of
from portal.access import Permission
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from settlement.confirmations.jobs import document_key


class Confirmation(AuctionRoute):
    access = {"GET": Permission.VIEW_BIDS}

    @extend_schema(
        summary="The organisation's signed Auction Result Confirmation",
        description="409 until the auction has closed, then 202 while the PDF is being made.",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        allocation = allocation_of(self.actor.organisation, self.get_object())
        return serve_when_ready(document_key(allocation))
