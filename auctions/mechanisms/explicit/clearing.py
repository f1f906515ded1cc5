"""The three steps of gate closure: trim to the offer, check credit, allocate."""

from collections.abc import Mapping, Sequence

import numpy as np

from auctions.mechanisms.explicit.allocation import allocate
from auctions.mechanisms.explicit.capacity import checked, trim
from auctions.mechanisms.explicit.columns import Columns, Integers
from auctions.mechanisms.explicit.credit import check_order, over_credit
from auctions.mechanisms.explicit.terms import Case, Credit, Result
from portal.errors import Invalid


class _Book:
    """An auction's sets as columns, and the bids excluded so far. Those over the offer go first."""

    def __init__(self, case: Case) -> None:
        check_order(case.obligation_order)
        if case.slot_hours <= 0:
            raise Invalid.at("slot_hours", "A slot must last longer than zero hours.")
        if min(case.offered, default=0) < 0:
            raise Invalid.at("offered", "Offered capacity cannot be negative.")
        self.case = case
        self.sets: dict[str, Columns] = {
            name: checked(bids, len(case.offered)) for name, bids in case.bids.items()
        }
        self.excluded = {
            name: dict.fromkeys(sorted(trimmed), "capacity")
            for name, bids in self.sets.items()
            if (trimmed := trim(bids, case.offered))
        }

    def standing(self, name: str) -> Integers:
        """The indexes of a participant's bids that are not excluded."""
        indexes = np.arange(len(self.sets[name]))
        return np.delete(indexes, list(self.excluded[name])) if name in self.excluded else indexes


def clear(case: Case, credit: Mapping[str, Credit]) -> Result:
    """Clear one auction. A participant missing from `credit` has no limit."""
    return clear_pool([case], credit)[0]


def clear_pool(cases: Sequence[Case], credit: Mapping[str, Credit]) -> list[Result]:
    """Clear auctions that close at one instant, with one credit limit a participant for them all.

    The order of `cases` breaks the last ties of the credit check, so keep it to clear them again.
    Raises `Invalid` for a case that no auction could hold.
    """
    books = [_Book(case) for case in cases]

    entered: dict[str, list[_Book]] = {}
    for book in books:
        for name in book.sets:
            if name in credit:
                entered.setdefault(name, []).append(book)
    for name, own in entered.items():
        _check_credit(name, own, credit[name])

    return [allocate(book.case, book.sets, book.excluded) for book in books]


def _check_credit(name: str, books: Sequence[_Book], credit: Credit) -> None:
    """Add to each auction's exclusions the bids that the participant's credit does not cover."""
    places = [book.standing(name) for book in books]
    sets = [(book.case, book.sets[name][kept]) for book, kept in zip(books, places, strict=True)]
    for book, kept, uncovered in zip(books, places, over_credit(sets, credit), strict=False):
        if uncovered.any():
            reasons = book.excluded.setdefault(name, {})
            reasons.update(dict.fromkeys(kept[uncovered].tolist(), "credit"))
