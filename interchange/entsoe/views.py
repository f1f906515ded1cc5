from typing import Any, ClassVar

from django.http import HttpResponse

from auctions.lifecycle.models import Auction
from auctions.lifecycle.views import AuctionPage
from auctions.results.queries import allocations
from auctions.rights.models import RightsDocument
from interchange.entsoe import downloads
from portal.access import Permission
from portal.web.pages import Page
from portal.web.request import PageRequest


class AuctionDocument(AuctionPage):
    download: ClassVar[downloads.Download]

    @classmethod
    def of(cls, download: downloads.Download) -> Any:
        return type(cls.__name__, (cls,), {"download": download, "access": download.access})

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.download.serve(self.actor, self.auction)


class Rights(Page):
    access = Permission.VIEW_RIGHTS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return downloads.serve_rights(self.actor, kwargs["pk"])


def auction_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    actor, shown = request.actor, []
    follows_bids = bool(actor and actor.can(Permission.VIEW_BIDS))
    if auction.has_offer or auction.is_cancelled:
        shown.append(downloads.SPECIFICATION)
    if auction.is_closed:
        shown.append(downloads.PUBLICATION)
        if actor and follows_bids:
            if allocations(actor.organisation).filter(auction=auction).exists():
                shown += [downloads.BIDS, downloads.ALLOCATION, downloads.TOTAL]
        elif actor and actor.organisation_id in auction.border.operator_ids:
            shown.append(downloads.TOTAL)
    elif follows_bids and not auction.is_cancelled and not auction.is_shadow:
        shown.append(downloads.BIDS)
    is_draft = downloads.BIDS in shown and not auction.is_closed
    return {"auction": auction, "downloads": shown, "is_draft": is_draft} if shown else None


def rights_link(request: PageRequest, document: RightsDocument) -> dict[str, Any]:
    return {"document": document}
