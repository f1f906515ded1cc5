from django.http import Http404, HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from auctions.contracts.queries import confirmation_key, took_part
from auctions.gas_bids.queries import result_of
from auctions.lifecycle.api import AuctionRoute
from auctions.results.queries import allocation_of
from portal.access import Permission
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from settlement.confirmations.jobs import document_key


class Confirmation(AuctionRoute):
    commodity = None
    access = {"GET": Permission.VIEW_BIDS}

    @extend_schema(
        summary="The organisation's signed Auction Result Confirmation",
        description="409 until the auction has closed, then 202 while the PDF is being made.",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        organisation, auction = self.actor.organisation, self.get_object()
        if not auction.is_gas:
            return serve_when_ready(document_key(allocation_of(organisation, auction)))
        result_of(auction)  # refuses until there is one
        if not took_part(organisation, auction.code):
            raise Http404
        return serve_when_ready(confirmation_key(organisation, auction.code))
