"""The maximum payment obligation, and the credit check at gate closure (Art. 31)."""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import lcm

import numpy as np

from auctions.mechanisms.exact import EXACT, from_cents
from auctions.mechanisms.explicit.columns import Columns, Integers, Mask
from auctions.mechanisms.explicit.terms import OBLIGATION_ORDERS, Bid, Case, Credit
from portal.errors import Invalid


def obligation(
    bids: Sequence[Bid], *, slot_hours: Decimal, order: str, tax_rate: Decimal
) -> Decimal:
    """The most that a set can cost, with tax, exact and unrounded (Art. 31.5, 31.6)."""
    check_order(order)
    net = EXACT.multiply(from_cents(_Ladder(Columns.of(bids), order).hourly_cents()), slot_hours)
    return EXACT.multiply(net, EXACT.add(1, tax_rate))


def over_credit(sets: Sequence[tuple[Case, Columns]], credit: Credit) -> list[Mask]:
    """For one participant's set in each auction of a pool, which bids go. Empty if none does.

    The weakest go one by one until the summed obligation fits (Art. 31.2, 31.4).
    """
    # Count in parts of a cent so small that every obligation is a whole number of them.
    hours = [Fraction(case.slot_hours) for case, _ in sets]
    parts = lcm(*(length.denominator for length in hours))
    weights = [int(length * parts) for length in hours]
    budget: int = max(0, Fraction(credit.limit) * 100 * parts // (1 + Fraction(credit.tax_rate)))

    ladders = [_Ladder(bids, case.obligation_order) for case, bids in sets]
    if sum(w * ladder.hourly_cents() for w, ladder in zip(weights, ladders, strict=True)) <= budget:
        return []

    turns = _turns([bids for _, bids in sets])

    def fits(gone: int) -> bool:
        auctions = zip(weights, ladders, turns, strict=True)
        return sum(w * ladder.hourly_cents(turn >= gone) for w, ladder, turn in auctions) <= budget

    # Dropping a bid removes one term of its slot's maximum and raises none of the others, so
    # the obligation never grows, and bisection stops where dropping one by one would.
    gone = bisect_left(range(sum(map(len, turns))), True, key=fits)
    return [turn < gone for turn in turns]


def check_order(order: str) -> None:
    if order not in OBLIGATION_ORDERS:
        raise Invalid.at("obligation_order", 'The obligation order is "value" or "price".')


class _Ladder:
    """A set ranked once, slot by slot in merit order, and valued many times."""

    def __init__(self, bids: Columns, order: str) -> None:
        # Bids that still tie give the same obligation in any order.
        ranks = (-bids.price, -bids.value) if order == "value" else (-bids.price,)
        self._order = np.lexsort((*ranks, bids.slot))
        self._bids = bids[self._order]
        slots = self._bids.slot
        self._own_start = slots.searchsorted(slots)  # where each bid's slot begins
        self._starts = (self._own_start == np.arange(len(slots))).nonzero()[0]

    def hourly_cents(self, kept: Mask | None = None) -> int:
        """Each slot's largest price times running quantity, added up."""
        price, mw = self._bids.price, self._bids.mw
        if kept is not None:
            kept = kept[self._order]
            price, mw = price * kept, mw * kept
        running = mw.cumsum()
        running -= (running - mw)[self._own_start]
        return int(np.maximum.reduceat(price * running, self._starts).sum())


def _turns(sets: Sequence[Columns]) -> list[Integers]:
    """Each bid's place in the queue to go.

    The queue is by lowest value, lower price, later slot, later auction, later bid.
    """
    pool = Columns.joined(sets)
    queue = np.lexsort((-np.arange(len(pool)), -pool.slot, pool.price, pool.value))
    return np.split(queue.argsort(), np.cumsum([len(bids) for bids in sets[:-1]], dtype=np.intp))
