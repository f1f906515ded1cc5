"""Who gets what in a one-round gas auction."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from auctions.mechanisms import shares
from auctions.mechanisms.sealed.rules import bid_faults
from auctions.mechanisms.sealed.terms import Bid, Mechanism, Outcome, Reason, Result
from portal.errors import Invalid, refuse_faults

_Allocation = dict[int, tuple[int, Reason]]


def clear(mechanism: Mechanism, offered: int, bids: Sequence[Bid]) -> Result:
    """Clear all companies' bids."""
    if offered < 0:
        raise Invalid.at("offered", "The offered capacity cannot be negative.")
    refuse_faults(bid_faults(mechanism, bids))
    requested = sum(bid.quantity for bid in bids)
    found = _pro_rata(offered, bids) if mechanism == "pro_rata" else _by_price(offered, bids)
    own_price = mechanism == "pay_as_bid"

    premium = Decimal(0)
    if own_price or requested > offered:
        winning = (bids[index].premium for index, (units, _) in found.items() if units)
        premium = min(winning, default=premium)
    outcomes = []
    for index, bid in enumerate(bids):
        units, reason = found.get(index, (0, "outbid"))
        paid = bid.premium if own_price else premium
        outcomes.append(Outcome(units, paid if units else None, reason))
    return Result(outcomes, requested, premium)


def _by_price(offered: int, bids: Sequence[Bid]) -> _Allocation:
    """Art. 14.vi-x and 30.vi-x. Bids that the capacity does not reach are left out."""
    levels: dict[Decimal, list[int]] = defaultdict(list)
    for index, bid in enumerate(bids):
        levels[bid.premium].append(index)

    found: _Allocation = {}
    left = offered
    for premium in sorted(levels, reverse=True):
        if not left:
            break
        tie = levels[premium]
        while (asked := sum(bids[index].quantity for index in tie)) > left:
            split = {index: left * bids[index].quantity // asked for index in tie}
            void = {index for index in tie if split[index] < bids[index].minimum}
            if not void:
                reason: Reason = "shared" if len(tie) > 1 else "partial"
                for index, units in split.items():
                    found[index] = (units, reason if units else "rounded_to_zero")
                return found
            found.update(dict.fromkeys(void, (0, "below_minimum")))
            tie = [index for index in tie if index not in void]
        for index in tie:
            found[index] = (bids[index].quantity, "full")
        left -= asked
    return found


def _pro_rata(offered: int, bids: Sequence[Bid]) -> _Allocation:
    """Art. 20.vii-viii: each company's share, which is then spread over its balancing groups."""
    companies: dict[str, dict[int, int]] = defaultdict(dict)
    for index, bid in enumerate(bids):
        companies[bid.participant][index] = bid.quantity
    asked = [sum(own.values()) for own in companies.values()]

    found: _Allocation = {}
    totals = shares.rounded_down(min(offered, sum(asked)), asked)
    for own, total in zip(companies.values(), totals, strict=True):
        for index, units in zip(own, shares.in_full(total, list(own.values())), strict=True):
            reason: Reason = "full" if units == own[index] else "shared"
            found[index] = (units, reason if units else "rounded_to_zero")
    return found
