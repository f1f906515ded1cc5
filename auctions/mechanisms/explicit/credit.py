"""The maximum payment obligation, and the credit check at gate closure (Art. 31)."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from math import lcm
from operator import itemgetter

from auctions.mechanisms.exact import EXACT, from_cents
from auctions.mechanisms.explicit.terms import OBLIGATION_ORDERS, Bid, Case, Credit
from portal.errors import Invalid

# Slot, the figure that ranks the bid in its slot, price, MW. In descending order, these stand
# slot by slot in merit order. Bids that still tie give the same obligation in any order.
_Row = tuple[int, int, int, int]


def obligation(
    bids: Sequence[Bid], *, slot_hours: Decimal, order: str, tax_rate: Decimal
) -> Decimal:
    """The most that a set can cost, with tax, exact and unrounded (Art. 31.5, 31.6)."""
    net = EXACT.multiply(from_cents(_hourly_cents(bids, order)), slot_hours)
    return EXACT.multiply(net, EXACT.add(1, tax_rate))


def over_credit(sets: Sequence[tuple[Case, Sequence[Bid]]], credit: Credit) -> list[set[int]]:
    """For one participant's set in each auction of a pool, the indexes of the bids that go.

    The weakest go one by one until the summed obligation fits (Art. 31.2, 31.4).
    """
    # Count in parts of a cent so small that every obligation is a whole number of them.
    hours = [Fraction(case.slot_hours) for case, _ in sets]
    parts = lcm(*(length.denominator for length in hours))
    weights = [int(length * parts) for length in hours]
    budget: int = max(0, Fraction(credit.limit) * 100 * parts // (1 + Fraction(credit.tax_rate)))

    excluded: list[set[int]] = [set() for _ in sets]
    owed = sum(
        weight * _hourly_cents(bids, case.obligation_order)
        for weight, (case, bids) in zip(weights, sets, strict=True)
    )
    if owed <= budget:
        return excluded

    queue = _weakest_first([bids for _, bids in sets])
    turns = [[0] * len(bids) for _, bids in sets]
    for turn, (auction, index) in enumerate(queue):
        turns[auction][index] = turn
    ladders = [
        _Ladder(_rows(bids, case.obligation_order), set_turns)
        for (case, bids), set_turns in zip(sets, turns, strict=True)
    ]

    def fits(gone: int) -> bool:
        pairs = zip(weights, ladders, strict=True)
        return sum(weight * ladder.hourly_cents(gone) for weight, ladder in pairs) <= budget

    # Dropping a bid removes one term of its slot's maximum and raises none of the others, so
    # the obligation never grows, and bisection stops where dropping one by one would.
    for auction, index in queue[: bisect_left(range(len(queue)), True, key=fits)]:
        excluded[auction].add(index)
    return excluded


def check_order(order: str) -> None:
    if order not in OBLIGATION_ORDERS:
        raise Invalid.at("obligation_order", 'The obligation order is "value" or "price".')


class _Ladder:
    """A set ranked once and valued many times. `turns` are its bids' places in the queue to go."""

    def __init__(self, rows: list[_Row], turns: list[int]) -> None:
        merit_order = sorted(range(len(rows)), key=rows.__getitem__, reverse=True)
        self._rows = [rows[index] for index in merit_order]
        self._turns = [turns[index] for index in merit_order]

    def hourly_cents(self, gone: int) -> int:
        """The obligation without the pool's `gone` weakest bids."""
        return _sum_of_peaks(compress(self._rows, [turn >= gone for turn in self._turns]))


def _weakest_first(sets: Sequence[Sequence[Bid]]) -> list[tuple[int, int]]:
    """Auction and index: by lowest value, lower price, later slot, later auction, later bid."""
    entries = [
        (price * quantity, price, slot, (auction, index))
        for auction, bids in enumerate(sets)
        for index, (slot, price, quantity) in enumerate(bids)
    ]
    # Stable sorts, the least significant first: plain integers compare faster than tuples.
    entries.sort(key=itemgetter(2))
    entries.reverse()
    entries.sort(key=itemgetter(1))
    entries.sort(key=itemgetter(0))
    return [entry[3] for entry in entries]


def _hourly_cents(bids: Sequence[Bid], order: str) -> int:
    """The obligation before tax if each slot lasted an hour."""
    rows = _rows(bids, order)
    rows.sort(reverse=True)
    return _sum_of_peaks(rows)


def _rows(bids: Sequence[Bid], order: str) -> list[_Row]:
    check_order(order)
    if order == "value":
        return [(slot, price * quantity, price, quantity) for slot, price, quantity in bids]
    return [(slot, price, price, quantity) for slot, price, quantity in bids]


def _sum_of_peaks(ranked: Iterable[_Row]) -> int:
    """Add up each slot's largest price times running quantity."""
    total = peak = running = current = 0
    for slot, _, price, quantity in ranked:
        if slot != current:
            total += peak
            current, running, peak = slot, quantity, price * quantity
        else:
            running += quantity
            if (cost := price * running) > peak:  # quicker than a call to max()
                peak = cost
    return total + peak
