"""Surrenders and buy-backs, worked out again and held against the ledgers."""

from collections.abc import Iterable, Iterator
from typing import Any

from auctions.lifecycle.models import Auction
from auctions.rights import timeline
from auctions.rights.models import Kind
from trading.congestion import queries
from trading.congestion.buy_backs import closing
from trading.congestion.models import Award, BuyBack, Reoffer
from trading.congestion.surrenders import resale
from trading.secondary.verification import differences, strays


def differing_surrenders() -> Iterator[str]:
    surrenders = list(queries.surrenders())
    for surrender in surrenders:
        reoffers = list(surrender.reoffers.select_related("auction"))
        yield from differences(surrender, resale.booking(surrender, reoffers))
        taken = timeline.total([each.taken for each in reoffers], surrender.start, surrender.end)
        if any(run.quantity > surrender.quantity for run in taken):
            yield f"{surrender}: more is offered or sold again than was surrendered."
    settled = Reoffer.objects.exclude(sold=None)
    for auction in Auction.objects.filter(pk__in=settled.values("auction")):
        reoffers = list(settled.filter(auction=auction))
        if [each.sold for each in reoffers] != resale.shares(auction, reoffers):
            yield f"{auction}: the surrendered capacity sold does not match its contracts."
    yield from strays([Kind.SURRENDER], (each.number for each in surrenders))


def _figures(awards: Iterable[Award]) -> set[tuple[Any, ...]]:
    return {(a.organisation_id, a.offered, a.sold, a.price, a.amount) for a in awards}


def differing_buy_backs() -> Iterator[str]:
    buy_backs = list(queries.buy_backs())
    for buy_back in buy_backs:
        is_closed = buy_back.status == BuyBack.Status.CLOSED
        due = closing.clear(buy_back) if is_closed else []
        published = closing.totals(due) if is_closed else {}
        if _figures(due) != _figures(queries.awards(buy_back)) or any(
            getattr(buy_back, name) != value for name, value in published.items()
        ):
            yield f"{buy_back}: the result does not follow from the bids."
        yield from differences(buy_back, closing.booking(buy_back, due))
    yield from strays([Kind.BUY_BACK], (each.number for each in buy_backs))
