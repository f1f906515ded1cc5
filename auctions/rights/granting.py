"""Steps of an auction's transitions: closing grants rights, and cancelling voids them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime
from itertools import groupby

from django_scopes import scopes_disabled

from auctions.lifecycle.models import Auction
from auctions.results.models import Allocation, SlotResult
from auctions.rights import documents, ledger, operations
from auctions.rights.ledger import Movement
from auctions.rights.models import Holding, Kind, Nomination
from participants.ledger.operations import lock_accounts
from portal.jobs.queue import enqueue
from portal.money import from_cents

# Gets the cancelled auction, the ids of its winners and the time.
Correction = Callable[[Auction, Collection[int], datetime], None]
_corrections: list[Correction] = []


def on_voiding(correction: Correction) -> None:
    """Have what was done with an auction's rights put right, once they are void."""
    _corrections.append(correction)


def allocated(auction: Auction) -> Iterator[Movement]:
    """The rows that the auction's results call for. Equal neighbouring slots share one."""
    results = SlotResult.objects.filter(auction=auction).order_by("number")
    prices = [from_cents(cents) for cents in results.values_list("price", flat=True)]
    allocations = Allocation.objects.filter(auction=auction).order_by("organisation")
    place, slots, kind = auction.border.place_key, auction.slots, Kind.ALLOCATION.value
    for holder, quantities in allocations.values_list("organisation", "quantities"):
        first = 0
        for (quantity, price), alike in groupby(zip(quantities, prices, strict=True)):
            last = first + len(list(alike)) - 1
            if quantity:
                start, end = slots[first].start, slots[last].end
                yield Movement(holder, place, start, end, quantity, price, kind, auction.code)
            first = last + 1


def reversal(row: Movement) -> Movement:
    return row._replace(quantity=-row.quantity, kind=Kind.CANCELLATION.value)


@scopes_disabled()
def grant(auctions: Sequence[Auction], now: datetime) -> None:
    ledger.post((row for auction in auctions for row in allocated(auction)), at=now)


@scopes_disabled()
def void(auctions: Sequence[Auction], now: datetime) -> None:
    """CH-IT Art. 34.1. An auction that is cancelled before its results has granted nothing."""
    rows = Holding.objects.filter(kind=Kind.ALLOCATION, source__in=[a.code for a in auctions])
    if not (granted := ledger.movements(rows)):
        return
    lock_accounts(*{row.organisation_id for row in granted})
    ledger.lock(*{row.place_key for row in granted})
    for auction in auctions:
        own = [row for row in granted if row.source == auction.code]
        if not (winners := {row.organisation_id for row in own}):
            continue
        border, start, end = auction.border, auction.period_start, auction.period_end
        before = ledger.position(ledger.rows_at(border.place_key, start, end))
        ledger.post(map(reversal, own), at=now)
        for correct in _corrections:
            correct(auction, winners, now)
        operations.trim_nominations(border, start, end, cause=Nomination.Cause.CANCELLATION, at=now)
        enqueue(
            documents.after_cancellation,
            auction_id=auction.pk,
            after=before,
            through=ledger.position(ledger.rows_at(border.place_key, start, end)),
        )
