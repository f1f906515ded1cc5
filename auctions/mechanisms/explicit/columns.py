"""Bids as arrays of exact integers, since an auction has too many to visit one by one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from auctions.mechanisms.explicit.terms import Bid

Integers = NDArray[Any]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Columns:
    """The slots, prices and MW of some bids.

    They are 64-bit integers while the highest price times all the MW fits in one, which bounds
    every sum and product of clearing. Beyond that they are Python's, which cannot overflow.
    """

    slot: Integers
    price: Integers
    mw: Integers

    @classmethod
    def of(cls, bids: Sequence[Bid]) -> Self:
        try:
            figures = np.fromiter(chain.from_iterable(bids), np.int64, 3 * len(bids))
        except OverflowError:
            figures = np.fromiter(chain.from_iterable(bids), object, 3 * len(bids))
        return cls._safe(figures[0::3], figures[1::3], figures[2::3])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) < 2:
            return parts[0] if parts else cls.of([])
        return cls._safe(
            np.concatenate([part.slot for part in parts]),
            np.concatenate([part.price for part in parts]),
            np.concatenate([part.mw for part in parts]),
        )

    @classmethod
    def _safe(cls, slot: Integers, price: Integers, mw: Integers) -> Self:
        if int(price.max(initial=1)) * int(mw.max(initial=1)) * len(mw) >= 2**63:
            return cls(slot, price.astype(object), mw.astype(object))
        return cls(slot, price, mw)

    def __len__(self) -> int:
        return len(self.slot)

    def __getitem__(self, which: Integers | Mask) -> Self:
        return type(self)(self.slot[which], self.price[which], self.mw[which])

    @property
    def value(self) -> Integers:
        return self.price * self.mw


def totals(figures: Integers, groups: Integers, count: int) -> list[int]:
    """The sum of the figures in each of `count` groups, which are numbered from 0."""
    sums = np.zeros(count, figures.dtype)
    np.add.at(sums, groups, figures)
    return list(sums.tolist())
