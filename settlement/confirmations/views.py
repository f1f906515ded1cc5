from typing import Any

from auctions.lifecycle.views import AuctionPage
from auctions.results.models import Allocation
from auctions.results.queries import allocation_of
from portal.access import Permission
from portal.documents.queries import by_key
from portal.web.request import PageRequest
from settlement.confirmations.jobs import document_key


def confirmation_panel(request: PageRequest | None, allocation: Allocation) -> dict[str, Any]:
    return {"auction": allocation.auction, "document": by_key(document_key(allocation))}


class ConfirmationLink(AuctionPage):
    """The download button, which the page polls until the document is made."""

    access = Permission.VIEW_BIDS
    template_name = "settlement/confirmations/link.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return confirmation_panel(None, allocation_of(self.actor.organisation, self.auction))
