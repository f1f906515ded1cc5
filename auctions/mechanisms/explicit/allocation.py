"""Marginal prices, allocations and amounts due for the bids that take part (Art. 32, 42)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from auctions.mechanisms.exact import EXACT, from_cents, round_half_up
from auctions.mechanisms.explicit.terms import Bid, Case, Result, SlotResult


class BrokenInvariant(Exception):
    """Clearing gave a result that must not be published. This is a defect, not bad input."""


class _Margin(NamedTuple):
    """Where a slot's offer runs out: the price, and the MW left for the bids at that price."""

    requested: int
    price: int
    left: int


def allocate(case: Case, excluded: dict[str, dict[int, str]]) -> Result:
    """Clear an auction without its excluded bids."""
    sets = {name: _without(bids, excluded.get(name)) for name, bids in case.bids.items()}
    demand = _demand(sets.values(), len(case.offered))
    margins = [_margin(levels, mw) for levels, mw in zip(demand, case.offered, strict=True)]
    return _account(case, excluded, margins, _award(sets, margins))


def _without(bids: Sequence[Bid], excluded: Mapping[int, str] | None) -> Sequence[Bid]:
    """Make excluded bids ask for nothing, so that the others keep their indexes."""
    if not excluded:
        return bids
    kept = list(bids)
    for index in excluded:
        kept[index] = (bids[index][0], 0, 0)
    return kept


def _demand(sets: Iterable[Sequence[Bid]], slots: int) -> list[dict[int, int]]:
    """For each slot, the MW requested at each price."""
    demand: list[dict[int, int]] = [{} for _ in range(slots + 1)]
    for bids in sets:
        for slot, price, quantity in bids:
            levels = demand[slot]
            levels[price] = levels.get(price, 0) + quantity
    return demand[1:]


def _margin(levels: Mapping[int, int], offered: int) -> _Margin:
    requested = sum(levels.values())
    if requested <= offered:  # Art. 32.4(a): free, and there is enough for the bids at zero too
        return _Margin(requested, 0, levels.get(0, 0))
    left = offered
    for price in sorted(levels, reverse=True):
        if levels[price] >= left:
            break
        left -= levels[price]
    return _Margin(requested, price, left)


def _award(sets: Mapping[str, Sequence[Bid]], margins: Sequence[_Margin]) -> dict[str, list[int]]:
    prices = [0, *(margin.price for margin in margins)]
    tied: defaultdict[int, dict[str, list[int]]] = defaultdict(dict)
    allocated = {}
    for name, bids in sets.items():
        won = allocated[name] = [mw if price >= prices[slot] else 0 for slot, price, mw in bids]
        for index in compress(range(len(won)), won):
            slot, price, _ = bids[index]
            if price == prices[slot]:
                tied[slot].setdefault(name, []).append(index)

    for slot, tie in tied.items():
        requests = [sum(allocated[name][index] for index in tie[name]) for name in tie]
        cap = _equal_share(requests, margins[slot - 1].left)
        for name, indexes in tie.items():
            won, share = allocated[name], cap
            for index in indexes:
                won[index] = min(won[index], share)
                share -= won[index]
    return allocated


def _equal_share(requests: Sequence[int], available: int) -> int:
    """The most that one participant gets from a tie (Art. 32.5), rounded down once (32.6)."""
    waiting = len(requests)
    for request in sorted(requests):
        if request * waiting > available:
            return available // waiting
        available -= request
        waiting -= 1
    return max(requests)


def _account(
    case: Case,
    excluded: dict[str, dict[int, str]],
    margins: Sequence[_Margin],
    allocated: dict[str, list[int]],
) -> Result:
    """Total the awards, checking each against the bid as it was submitted."""
    prices = [0, *(margin.price for margin in margins)]
    sold = [0] * len(prices)
    due = {}
    for name, won in allocated.items():
        cents = 0
        for (slot, price, quantity), mw in zip(
            compress(case.bids[name], won), filter(None, won), strict=True
        ):
            if price < prices[slot] or not 0 < mw <= quantity:
                raise BrokenInvariant(f"An award in slot {slot} goes beyond its bid.")
            sold[slot] += mw
            cents += prices[slot] * mw
        if any(won[index] for index in excluded.get(name, ())):
            raise BrokenInvariant("An excluded bid was awarded capacity.")
        due[name] = round_half_up(EXACT.multiply(from_cents(cents), case.slot_hours))

    slots = []
    for slot, (margin, offered) in enumerate(zip(margins, case.offered, strict=True), start=1):
        if sold[slot] > offered:
            raise BrokenInvariant(f"Slot {slot} is oversold.")
        slots.append(SlotResult(margin.requested, sold[slot], margin.price))
    return Result(slots=slots, allocated=allocated, excluded=excluded, due=due)
