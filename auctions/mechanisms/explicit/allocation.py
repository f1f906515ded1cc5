"""Marginal prices, allocations and amounts due for the bids that take part (Art. 32, 42)."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from auctions.mechanisms.exact import EXACT, from_cents, round_half_up
from auctions.mechanisms.explicit.columns import Columns, Integers, Mask, totals
from auctions.mechanisms.explicit.terms import Case, Result, SlotResult


class BrokenInvariant(Exception):
    """Clearing gave a result that must not be published. This is a defect, not bad input."""


def allocate(
    case: Case, sets: Mapping[str, Columns], excluded: dict[str, dict[int, str]]
) -> Result:
    """Clear an auction without its excluded bids."""
    bids = Columns.joined(list(sets.values()))
    sizes = [len(own) for own in sets.values()]
    owners = np.repeat(np.arange(len(sets)), sizes)
    places = dict(zip(sets, pairwise(accumulate(sizes, initial=0)), strict=True))
    takes_part = np.ones(len(bids), bool)
    for name, reasons in excluded.items():
        takes_part[slice(*places[name])][list(reasons)] = False

    prices, won = _award(bids, owners, takes_part, case.offered)

    slot_index = bids.slot - 1
    paid = np.array(prices, bids.price.dtype)[slot_index]
    sold = totals(won, slot_index, len(prices))
    _check(bids, takes_part, won, paid)
    for slot, (mw, offered) in enumerate(zip(sold, case.offered, strict=True), start=1):
        if mw > offered:
            raise BrokenInvariant(f"Slot {slot} is oversold.")
    requested = totals(bids.mw * takes_part, slot_index, len(prices))
    return Result(
        slots=list(map(SlotResult, requested, sold, prices)),
        allocated={name: won[start:end].tolist() for name, (start, end) in places.items()},
        excluded=excluded,
        due={
            name: round_half_up(EXACT.multiply(from_cents(cents), case.slot_hours))
            for name, cents in zip(sets, totals(paid * won, owners, len(sets)), strict=True)
        },
    )


def _award(
    bids: Columns, owners: Integers, takes_part: Mask, offered: Sequence[int]
) -> tuple[list[int], Integers]:
    """Each slot's marginal price, and each bid's MW."""
    standing = takes_part.nonzero()[0]
    slots = bids.slot[standing].astype(np.min_scalar_type(len(offered)))  # narrow sorts quickest
    by_slot = standing[slots.argsort(kind="stable")]
    ends = np.bincount(slots, minlength=len(offered) + 1).cumsum().tolist()
    prices, won = [], np.zeros_like(bids.mw)
    for (start, end), available in zip(pairwise(ends), offered, strict=True):
        own = by_slot[start:end]
        price, won[own] = _clear_slot(bids.price[own], bids.mw[own], owners[own], available)
        prices.append(price)
    return prices, won


def _clear_slot(
    prices: Integers, mw: Integers, owners: Integers, offered: int
) -> tuple[int, Integers]:
    if int(mw.sum()) <= offered:  # Art. 32.4(a)
        return 0, mw
    dearest_first = (-prices).argsort()
    marginal = int(prices[dearest_first[mw[dearest_first].cumsum().searchsorted(offered)]])
    won = mw * (prices > marginal)

    tie: dict[int, dict[int, int]] = {}
    for index in (prices == marginal).nonzero()[0].tolist():
        tie.setdefault(int(owners[index]), {})[index] = int(mw[index])
    cap = _equal_share([sum(own.values()) for own in tie.values()], offered - int(won.sum()))
    for own in tie.values():
        share = cap
        for index, quantity in own.items():
            won[index] = min(quantity, share)
            share -= min(quantity, share)
    return marginal, won


def _equal_share(requests: Sequence[int], available: int) -> int:
    """The most that one participant gets from a tie (Art. 32.5), rounded down once (32.6)."""
    waiting = len(requests)
    for request in sorted(requests):
        if request * waiting > available:
            return available // waiting
        available -= request
        waiting -= 1
    return max(requests)


def _check(bids: Columns, takes_part: Mask, won: Integers, paid: Integers) -> None:
    """Hold each award against the bid as it was submitted."""
    beyond = (won != 0) & ((bids.price < paid) | (won < 0) | (won > bids.mw))
    if beyond.any():
        raise BrokenInvariant(f"An award in slot {bids.slot[beyond][0]} goes beyond its bid.")
    if (won[~takes_part] != 0).any():
        raise BrokenInvariant("An excluded bid was awarded capacity.")
