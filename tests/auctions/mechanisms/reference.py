"""The allocation rules followed word for word, slowly, in fractions: an oracle for the tests."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor

from auctions.mechanisms.explicit import Result, SlotResult


@dataclass(eq=False)
class Entry:
    auction: int
    name: str
    index: int
    slot: int
    price: Fraction
    quantity: int
    excluded: str = ""
    allocated: int = 0


def strength(bid):
    return (bid.price * bid.quantity, bid.price, -bid.slot, -bid.auction, -bid.index)


def entries(cases):
    return [
        Entry(auction, name, index, slot, Fraction(cents, 100), quantity)
        for auction, case in enumerate(cases)
        for name, bids in case.bids.items()
        for index, (slot, cents, quantity) in enumerate(bids)
    ]


def live(bids, **where):
    return [
        bid
        for bid in bids
        if not bid.excluded and all(getattr(bid, key) == value for key, value in where.items())
    ]


def obligation(bids, cases, tax_rate):
    total = Fraction(0)
    for auction, case in enumerate(cases):
        key = strength if case.obligation_order == "value" else lambda bid: bid.price
        for slot in range(1, len(case.offered) + 1):
            ranked = sorted(live(bids, auction=auction, slot=slot), key=key, reverse=True)
            terms = [
                bid.price * sum(earlier.quantity for earlier in ranked[: place + 1])
                for place, bid in enumerate(ranked)
            ]
            total += max(terms, default=0) * Fraction(case.slot_hours)
    return total * (1 + Fraction(tax_rate))


def split(requests, available):
    """Art. 32.5, round after round."""
    shares = dict.fromkeys(requests, Fraction(0))
    while available and (waiting := [n for n in requests if shares[n] < requests[n]]):
        share = Fraction(available) / len(waiting)
        for name in waiting:
            taken = min(share, requests[name] - shares[name])
            shares[name] += taken
            available -= taken
    return {name: floor(share) for name, share in shares.items()}


def clear_slot(bids, offered):
    requested = sum(bid.quantity for bid in bids)
    left, marginal = offered, 0
    for price in sorted({bid.price for bid in bids}, reverse=True):
        if left <= 0:
            break
        level = live(bids, price=price)
        requests = {b.name: sum(o.quantity for o in live(level, name=b.name)) for b in level}
        shares = split(requests, left)
        for bid in level:
            bid.allocated = min(bid.quantity, shares[bid.name])
            shares[bid.name] -= bid.allocated
        left -= sum(requests.values())
        marginal = price
    cents = int(marginal * 100) if requested > offered else 0
    return SlotResult(requested, sum(bid.allocated for bid in bids), cents)


def clear_pool(cases, credit):
    bids = entries(cases)
    for auction, case in enumerate(cases):
        for name in case.bids:
            for slot, offered in enumerate(case.offered, start=1):
                own = live(bids, auction=auction, name=name, slot=slot)
                while sum(bid.quantity for bid in live(own)) > offered:
                    min(live(own), key=strength).excluded = "capacity"
    for name, terms in credit.items():
        own = live(bids, name=name)
        while obligation(own, cases, terms.tax_rate) > max(Fraction(terms.limit), 0):
            min(live(own), key=strength).excluded = "credit"
    return [
        result(case, [bid for bid in bids if bid.auction == auction])
        for auction, case in enumerate(cases)
    ]


def result(case, bids):
    slots = [clear_slot(live(bids, slot=n), mw) for n, mw in enumerate(case.offered, start=1)]
    allocated, excluded, due = {}, {}, {}
    for name in case.bids:
        own = [bid for bid in bids if bid.name == name]
        allocated[name] = [bid.allocated for bid in own]
        if reasons := {bid.index: bid.excluded for bid in own if bid.excluded}:
            excluded[name] = reasons
        cents = sum(slots[b.slot - 1].price * b.allocated for b in own) * Fraction(case.slot_hours)
        due[name] = Decimal(f"{floor(cents + Fraction(1, 2))}e-2")
    return Result(slots, allocated, excluded, due)
