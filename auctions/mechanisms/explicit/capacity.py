"""Trimming a bid set to the offered capacity (Art. 28.3, 30.3)."""

from collections.abc import Sequence
from operator import sub

import numpy as np

from auctions.mechanisms.explicit.columns import Columns, totals
from auctions.mechanisms.explicit.terms import Bid
from portal.errors import Invalid


def over_offer(bids: Sequence[Bid], offered: Sequence[int]) -> set[int]:
    """Indexes of the bids that go, weakest first, until the set fits the offer in each slot.

    Raises `Invalid` for an unknown slot, a negative price or a quantity below 1 MW.
    """
    return set(trim(checked(bids, len(offered)), offered))


def checked(bids: Sequence[Bid], slots: int) -> Columns:
    found = Columns.of(bids)
    if ((found.slot < 1) | (found.slot > slots) | (found.price < 0) | (found.mw < 1)).any():
        raise Invalid.at(
            "bids",
            f"A bid needs a slot from 1 to {slots}, a price of zero or more and at least 1 MW.",
        )
    return Columns(found.slot.astype(np.intp), found.price, found.mw)


def trim(bids: Columns, offered: Sequence[int]) -> list[int]:
    excess = list(map(sub, totals(bids.mw, bids.slot - 1, len(offered)), offered))
    if max(excess, default=0) <= 0:
        return []
    trimmed = []
    slots, quantities = bids.slot.tolist(), bids.mw.tolist()
    for index in np.lexsort((-np.arange(len(bids)), bids.price, bids.value)).tolist():
        if excess[slots[index] - 1] > 0:
            excess[slots[index] - 1] -= quantities[index]
            trimmed.append(index)
    return trimmed
