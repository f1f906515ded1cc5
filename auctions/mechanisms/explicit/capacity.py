"""Trimming a bid set to the offered capacity (Art. 28.3, 30.3)."""

from collections.abc import Sequence

from auctions.mechanisms.explicit.terms import Bid
from portal.errors import Invalid


def over_offer(bids: Sequence[Bid], offered: Sequence[int]) -> set[int]:
    """Indexes of the bids that go, weakest first, until the set fits the offer in each slot.

    Raises `Invalid` for an unknown slot, a negative price or a quantity below 1 MW.
    """
    slots = len(offered)
    requested: dict[int, int] = {}
    for slot, price, quantity in bids:
        if slot < 1 or slot > slots or price < 0 or quantity < 1:
            raise Invalid.at(
                "bids",
                f"A bid needs a slot from 1 to {slots}, a price of zero or more and at least 1 MW.",
            )
        requested[slot] = requested.get(slot, 0) + quantity

    excess = {slot: mw - offered[slot - 1] for slot, mw in requested.items()}
    if max(excess.values(), default=0) <= 0:
        return set()

    weakest_first = sorted(
        (price * quantity, price, -index, slot, quantity)
        for index, (slot, price, quantity) in enumerate(bids)
        if excess[slot] > 0
    )
    trimmed = set()
    for _, _, negated_index, slot, quantity in weakest_first:
        if excess[slot] > 0:
            excess[slot] -= quantity
            trimmed.add(-negated_index)
    return trimmed
