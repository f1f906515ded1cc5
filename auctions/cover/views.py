from typing import Any

from auctions.cover import queries
from auctions.lifecycle.models import Auction
from participants.organisations.models import Organisation
from portal import time
from portal.web.request import PageRequest

MOST_ROWS = 25


def credit_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    if not queries.guarantees_of(organisation):
        return None
    gaps = list(queries.gaps(organisation, time.now()))
    return {"gaps": gaps[:MOST_ROWS], "more": max(len(gaps) - MOST_ROWS, 0)}


def auction_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    gap = next(queries.gaps(request.actor.organisation, time.now(), [auction]), None)
    return {"gap": gap} if gap else None
