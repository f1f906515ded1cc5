"""The three steps of gate closure: trim to the offer, check credit, allocate."""

from collections.abc import Mapping, Sequence

from auctions.mechanisms.explicit.allocation import allocate
from auctions.mechanisms.explicit.capacity import over_offer
from auctions.mechanisms.explicit.credit import check_order, over_credit
from auctions.mechanisms.explicit.terms import Bid, Case, Credit, Result
from portal.errors import Invalid

_Exclusions = dict[str, dict[int, str]]


def clear(case: Case, credit: Mapping[str, Credit]) -> Result:
    """Clear one auction. A participant missing from `credit` has no limit."""
    return clear_pool([case], credit)[0]


def clear_pool(cases: Sequence[Case], credit: Mapping[str, Credit]) -> list[Result]:
    """Clear auctions that close at one instant, with one credit limit a participant for them all.

    The order of `cases` breaks the last ties of the credit check, so keep it to clear them again.
    Raises `Invalid` for a case that no auction could hold.
    """
    excluded = [_trim(case) for case in cases]

    entered: dict[str, list[tuple[Case, _Exclusions]]] = {}
    for case, exclusions in zip(cases, excluded, strict=True):
        for name in case.bids:
            if name in credit:
                entered.setdefault(name, []).append((case, exclusions))
    for name, auctions in entered.items():
        _check_credit(name, auctions, credit[name])

    return [allocate(case, exclusions) for case, exclusions in zip(cases, excluded, strict=True)]


def _trim(case: Case) -> _Exclusions:
    check_order(case.obligation_order)
    if case.slot_hours <= 0:
        raise Invalid.at("slot_hours", "A slot must last longer than zero hours.")
    if min(case.offered, default=0) < 0:
        raise Invalid.at("offered", "Offered capacity cannot be negative.")
    return {
        name: dict.fromkeys(sorted(trimmed), "capacity")
        for name, bids in case.bids.items()
        if (trimmed := over_offer(bids, case.offered))
    }


def _check_credit(name: str, auctions: list[tuple[Case, _Exclusions]], credit: Credit) -> None:
    """Add to each auction's exclusions the bids that the participant's credit does not cover."""
    sets: list[tuple[Case, Sequence[Bid]]] = []
    places: list[Sequence[int]] = []
    for case, exclusions in auctions:
        bids = case.bids[name]
        indexes: Sequence[int] = range(len(bids))
        if trimmed := exclusions.get(name):
            indexes = [index for index in indexes if index not in trimmed]
            bids = [bids[index] for index in indexes]
        sets.append((case, bids))
        places.append(indexes)

    uncovered = over_credit(sets, credit)
    for (_, exclusions), indexes, positions in zip(auctions, places, uncovered, strict=True):
        if positions:
            reasons = exclusions.setdefault(name, {})
            reasons.update({indexes[position]: "credit" for position in sorted(positions)})
