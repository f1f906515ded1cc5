"""What became of each of a bidder's bids, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from auctions.mechanisms import explicit
from auctions.results.models import Allocation, SlotResult
from portal import formats
from portal.money import from_cents


class Outcome(models.TextChoices):
    WON = "won", gettext_lazy("Won")
    PARTIAL = "partial", gettext_lazy("Won in part")
    LOST = "lost", gettext_lazy("Lost")
    EXCLUDED = "excluded", gettext_lazy("Excluded")


REASONS = {
    "credit": gettext_lazy("Insufficient collateral"),
    "capacity": gettext_lazy("More than the offered capacity"),
    "suspended": gettext_lazy("Participant suspended"),
}


@dataclass(frozen=True)
class BidOutcome:
    number: int  # in the set, from 1
    slot: SlotResult
    price: int
    quantity: int
    allocated: int
    excluded: str | None

    @property
    def status(self) -> Outcome:
        if self.excluded:
            return Outcome.EXCLUDED
        if self.allocated == self.quantity:
            return Outcome.WON
        return Outcome.PARTIAL if self.allocated else Outcome.LOST

    def get_status_display(self) -> str:
        return str(self.status.label)

    @property
    def reason(self) -> str:
        return str(REASONS[self.excluded]) if self.excluded else ""


@dataclass(frozen=True)
class SlotOutcome:
    result: SlotResult
    allocated: int
    bids: list[BidOutcome]

    @property
    def amount(self) -> Decimal:
        return self.result.cost_of(self.allocated)


class Outcomes:
    """One bidder's view of a closed auction."""

    def __init__(self, allocation: Allocation, slots: Sequence[SlotResult]) -> None:
        self.allocation, self.slots = allocation, slots
        pairs = enumerate(zip(allocation.bid_set.bids, allocation.awards, strict=True))
        self.bids = [
            BidOutcome(i + 1, slots[slot - 1], price, mw, won, allocation.excluded.get(str(i)))
            for i, ((slot, price, mw), won) in pairs
        ]

    @cached_property
    def by_slot(self) -> list[SlotOutcome]:
        """Every slot, with its bids dearest first."""
        pairs = zip(self.slots, self.allocation.quantities, strict=True)
        slots = [SlotOutcome(result, allocated, []) for result, allocated in pairs]
        for bid in sorted(self.bids, key=lambda bid: -bid.price):
            slots[bid.slot.number - 1].bids.append(bid)
        return slots

    @property
    def excluded(self) -> list[BidOutcome]:
        return [bid for slot in self.by_slot for bid in slot.bids if bid.excluded]

    @cached_property
    def obligation(self) -> Decimal:
        return explicit.obligation(
            self.allocation.bid_set.bids,
            slot_hours=self.allocation.auction.slot_hours,
            order=self.allocation.auction.obligation_order,
            tax_rate=self.allocation.tax_rate,
        )

    def explain(self, bid: BidOutcome) -> str:
        if bid.excluded == "credit":
            return self._excluded_for_credit(bid)
        if bid.excluded == "suspended":
            return _(
                "Your organisation was not admitted to auctions when the gate closed, so none of "
                "its bids counted (Art. 29.1)."
            )
        if bid.excluded:
            return _(
                "Your bids in this slot added up to more than the %d MW offered, so those of "
                "lowest value were rejected (Art. 28.3)."
            ) % (bid.slot.offered)
        return f"{_ranking(bid)} {self._payment(bid)}".strip()

    def _excluded_for_credit(self, bid: BidOutcome) -> str:
        currency = self.allocation.currency
        return _(
            "Insufficient collateral. Your bids in this auction could have cost %(obligation)s "
            "with tax. Your credit limit for all auctions that closed at that instant was "
            "%(limit)s. Bids were excluded one by one, lowest price × MW first, until the rest "
            "fitted (Art. 31.2). For this bid, price × MW is %(value)s."
        ) % {
            "obligation": formats.money(self.obligation, currency),
            "limit": formats.money(max(self.allocation.credit_limit, Decimal(0)), currency),
            "value": formats.price(bid.price * bid.quantity),
        }

    def _payment(self, bid: BidOutcome) -> str:
        if not bid.allocated or not bid.slot.price:
            return ""
        cost = bid.slot.cost_of(bid.allocated)
        return _(
            "You pay the marginal price: %(mw)d MW × %(hours)s h × %(price)s = %(cost)s "
            "%(currency)s (Art. 42)."
        ) % {
            "mw": bid.allocated,
            "hours": formats.number(self.allocation.auction.slot_hours),
            "price": formats.price(bid.slot.price),
            "cost": formats.exact_money(cost),
            "currency": self.allocation.currency,
        }


def _ranking(bid: BidOutcome) -> str:
    slot = bid.slot
    figures = {
        "price": formats.price(bid.price),
        "marginal": formats.price(slot.price),
        "offered": slot.offered,
        "requested": slot.requested,
        "allocated": bid.allocated,
    }
    if slot.requested <= slot.offered:
        return _(
            "All bids together asked for %(requested)d MW, and %(offered)d MW were offered. So "
            "every bid won in full, at a price of zero (Art. 32.4)."
        ) % (figures)
    if bid.price > slot.price:
        return _(
            "Your price of %(price)s is above the marginal price of %(marginal)s, so the bid won "
            "in full."
        ) % (figures)
    ahead = sum(mw for price, mw, _won in slot.curve if price > bid.price)
    if bid.price < slot.price:
        return _(
            "Higher bids asked for %(ahead)d MW, and only %(offered)d MW were offered. Your price "
            "of %(price)s is %(gap)s below the marginal price of %(marginal)s."
        ) % {**figures, "ahead": ahead, "gap": formats.money(from_cents(slot.price - bid.price))}
    tied = [mw for price, mw, _won in slot.curve if price == bid.price]
    figures |= {"left": slot.offered - ahead, "rivals": len(tied), "asked": sum(tied)}
    if sum(tied) <= slot.offered - ahead:
        return _(
            "Your price of %(price)s set the marginal price. Higher bids left %(left)d MW, which "
            "was just enough for the bids at your price (Art. 32.4)."
        ) % (figures)
    if len(tied) == 1:
        return _(
            "Your price of %(price)s set the marginal price. Higher bids left %(left)d MW of the "
            "%(offered)d MW offered, and you got all of that (Art. 32.4)."
        ) % (figures)
    return _(
        "%(rivals)d participants bid the marginal price of %(price)s, for %(asked)d MW in all. "
        "Higher bids left %(left)d MW. That was split equally, nobody getting more than it asked "
        "for, and rounded down to whole MW: %(allocated)d MW for this bid (Art. 32.5 and 32.6)."
    ) % (figures)
