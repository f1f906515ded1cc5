"""Entities, offers and price limits, and their units."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

from auctions.mechanisms.exact import EXACT, from_cents
from portal.errors import Invalid

Direction = Literal["up", "down"]
Product = Literal["afrr", "mfrr"]

DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
PRODUCTS: tuple[Product, ...] = get_args(Product)
MAX_STEPS = 10
# With these bounds every cost is a whole number that the solver's floats hold exactly.
MAX_LEVEL = 1_000_000
"""100,000 MW."""
MAX_PRICE = 100_000_000
"""1,000,000 EUR, either side of zero."""


@dataclass(frozen=True)
class Entity:
    name: str
    """Unique among the entities, such as a code."""
    capacity: int
    technical_minimum: int = 0
    """Zero where none applies."""
    load_portfolio: bool = False
    """Whether it is a dispatchable load portfolio."""
    indivisible_approved: bool = False
    """Whether the operator has approved its application under Art. 12.2.6."""


class Entered(NamedTuple):
    """A step as it was typed, in MW and EUR."""

    quantity: Decimal
    price: Decimal
    indivisible: bool = False


class Step(NamedTuple):
    quantity: int
    """The level that the entity moves to at this price: up to it, or down to it."""
    price: int
    indivisible: bool = False


class Offer(NamedTuple):
    entity: Entity
    steps: Sequence[Step]
    """As `check_offer` returned them."""


class PriceLimits(NamedTuple):
    minimum: int
    maximum: int
    applies_from: date = date.min
    """From the start of this Central European day."""


def megawatts(tenths: int) -> Decimal:
    return Decimal(tenths).scaleb(-1, EXACT)


def euros(cents: int) -> Decimal:
    return from_cents(cents)


def tenths(number: Decimal, field: str = "quantity") -> int:
    """MW as tenths. Refuses, at `field`, what it would have to round."""
    return _scaled(number, 1, field, "in MW with at most one decimal")


def cents(number: Decimal, field: str = "price") -> int:
    """EUR as cents. Refuses, at `field`, what it would have to round."""
    return _scaled(number, 2, field, "in EUR with at most two decimals")


def _scaled(number: Decimal, places: int, field: str, wanted: str) -> int:
    name = field.replace("_", " ")
    if not number.is_finite() or (number and number.adjusted() >= 15):
        message = f"The {name} must be a number with at most 15 digits before the point."
        raise Invalid.at(field, message, code="out_of_range")
    if number != number.quantize(Decimal(1).scaleb(-places), context=EXACT):
        message = f"The {name} must be {wanted}, not {number} (Art. 12.2.1)."
        raise Invalid.at(field, message, code="decimals")
    return int(number.scaleb(places, EXACT))
