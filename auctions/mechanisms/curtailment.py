"""Curtailment of transmission rights in one slot (CH-IT intraday allocation rules, Art. 39-40)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auctions.mechanisms.exact import round_half_up
from portal.errors import Invalid


class Holding(NamedTuple):
    """MW held in the slot, and the marginal price in cents of the auction that sold them."""

    participant: str
    quantity: int
    price: int


@dataclass(frozen=True)
class Curtailment:
    """The outcome for every holder, curtailed or not."""

    remaining: dict[str, int]
    lost: dict[str, int]
    exact_reimbursement: dict[str, Fraction]
    """In currency units. Over several slots, add these and apply `round_half_up` to the sum."""

    @property
    def reimbursement(self) -> dict[str, Decimal]:
        """This slot's amounts alone, rounded to a cent."""
        return {name: round_half_up(amount) for name, amount in self.exact_reimbursement.items()}


def curtail(holdings: Iterable[Holding], *, remaining: int, slot_hours: Decimal) -> Curtailment:
    """Cut all holders pro rata to the MW that remain, and repay each at its average price."""
    if remaining < 0:
        raise Invalid.at("remaining", "Remaining capacity cannot be negative.")
    if slot_hours <= 0:
        raise Invalid.at("slot_hours", "A slot must last longer than zero hours.")
    held: Counter[str] = Counter()
    cents: Counter[str] = Counter()
    for name, quantity, price in holdings:
        if quantity < 0 or price < 0:
            raise Invalid.at("holdings", "A holding's quantity and price cannot be negative.")
        held[name] += quantity
        cents[name] += quantity * price

    total = held.total()
    kept = {name: mw * remaining // total if remaining < total else mw for name, mw in held.items()}
    lost = {name: mw - kept[name] for name, mw in held.items()}
    hours = Fraction(slot_hours)
    repaid = {
        name: Fraction(cents[name] * mw, 100 * held[name]) * hours if mw else Fraction(0)
        for name, mw in lost.items()
    }
    return Curtailment(remaining=kept, lost=lost, exact_reimbursement=repaid)
