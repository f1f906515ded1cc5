"""A closed auction cleared again, with other bids in place of one bidder's own.

Everybody else is taken from the public curve, so the answer reveals nothing that is not published.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from auctions.bidding import rules
from auctions.lifecycle.models import Auction
from auctions.mechanisms import explicit
from auctions.results.models import Allocation, SlotResult
from auctions.results.queries import slots_of
from participants.organisations.models import Membership
from portal.access import Permission
from portal.errors import Fault, Invalid
from portal.money import ZERO, from_cents

_ME = "me"


@dataclass(frozen=True)
class SlotComparison:
    actual: SlotResult
    actually_allocated: int
    allocated: int
    price: Decimal


@dataclass(frozen=True)
class Replay:
    auction: Auction
    slots: list[SlotComparison]
    due: Decimal
    actually_due: Decimal
    over_credit: bool  # by the limit at closure, if the bidder had one then

    @property
    def volume(self) -> Decimal:
        return sum(slot.allocated for slot in self.slots) * self.auction.slot_hours

    @property
    def actual_volume(self) -> Decimal:
        return sum(slot.actually_allocated for slot in self.slots) * self.auction.slot_hours


class WhatIf:
    def __init__(self, actor: Membership, auction: Auction) -> None:
        """Raises `Conflict` until the auction has results."""
        actor.require(Permission.VIEW_BIDS)
        self.auction, self.slots = auction, slots_of(auction, curves=True)
        own = Allocation.objects.filter(organisation=actor.organisation, auction=auction)
        self.allocation = own.first()
        self.own_bids: list[explicit.Bid] = []  # those that took part
        if self.allocation:
            bids, excluded = self.allocation.bid_set.bids, self.allocation.excluded
            self.own_bids = [bid for index, bid in enumerate(bids) if str(index) not in excluded]

    def read(self, entries: Sequence[rules.Entry], faults: Sequence[Fault] = ()) -> Replay:
        """Clear with these bids, if the auction would have taken them."""
        bids, found = rules.read_entries(entries, self.auction)
        if found := [*faults, *found, *rules.offer_faults(bids, self.auction)]:
            message = _("The auction would have refused these bids.")
            raise Invalid(message, code="invalid_bids", faults=found)
        return self.replay(bids)

    def replay(self, bids: Sequence[explicit.Bid]) -> Replay:
        auction, allocation = self.auction, self.allocation
        case = explicit.Case(auction.offered, auction.slot_hours, {_ME: bids, **self._rivals()})
        result = explicit.clear(case, {})
        won: Counter[int] = Counter()
        for (slot, _price, _quantity), award in zip(bids, result.allocated[_ME], strict=True):
            won[slot] += award
        had = allocation.quantities if allocation else [0] * len(self.slots)
        slots = [
            SlotComparison(actual, megawatts, won[actual.number], from_cents(again.price))
            for actual, megawatts, again in zip(self.slots, had, result.slots, strict=True)
        ]
        actually_due = allocation.due if allocation else ZERO
        return Replay(auction, slots, result.due[_ME], actually_due, self._over_credit(bids))

    def _over_credit(self, bids: Sequence[explicit.Bid]) -> bool:
        if self.allocation is None:
            return False
        obligation = explicit.obligation(
            bids,
            slot_hours=self.auction.slot_hours,
            order=self.auction.obligation_order,
            tax_rate=self.allocation.tax_rate,
        )
        return obligation > max(self.allocation.credit_limit, ZERO)

    def _rivals(self) -> dict[str, list[explicit.Bid]]:
        """The curve less the bidder's own bids. It has one bid for each participant and price."""
        asked: Counter[tuple[int, int]] = Counter()
        for slot, price, quantity in self.own_bids:
            asked[slot, price] += quantity
        others = Counter((s.number, price, mw) for s in self.slots for price, mw, _won in s.curve)
        others -= Counter((slot, price, mw) for (slot, price), mw in asked.items())
        # No rival may hold two bids of one slot, or a tie would count them as one participant.
        rivals: dict[str, list[explicit.Bid]] = {}
        seen: Counter[int] = Counter()
        for bid in others.elements():
            seen[bid[0]] += 1
            rivals.setdefault(str(seen[bid[0]]), []).append(bid)
        return rivals
