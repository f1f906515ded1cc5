from typing import Any

from auctions.lifecycle.models import Auction
from auctions.proofs import formats, queries
from portal.access import Permission
from portal.web.request import PageRequest


def commitment_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not auction.is_closed:
        return None
    commitment = queries.commitments().filter(auction=auction).first()
    if commitment is None:
        return None
    entries, own = set(commitment.entries), []
    if request.actor and request.actor.can(Permission.VIEW_BIDS):
        sets = queries.own_sets(request.actor.organisation, auction).defer("packed")
        own = [each for each in sets if formats.entry_of(each.statement) in entries]
    return {"auction": auction, "commitment": commitment, "own": own}
