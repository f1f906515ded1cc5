"""What goes into an explicit auction, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

Bid = tuple[int, int, int]
"""Slot from 1, price in cents per MWh, MW. A plain tuple, since an auction has many thousands."""

OBLIGATION_ORDERS = ("value", "price")


@dataclass(frozen=True)
class Credit:
    """What a participant may owe, tax included. A limit below zero counts as zero."""

    limit: Decimal
    tax_rate: Decimal


@dataclass(frozen=True)
class Case:
    """One auction at gate closure: MW on offer by slot, and each participant's set as submitted."""

    offered: Sequence[int]
    slot_hours: Decimal
    bids: Mapping[str, Sequence[Bid]]
    obligation_order: str = "value"


@dataclass(frozen=True)
class SlotResult:
    """MW requested by the bids that took part, MW allocated, and the marginal price in cents."""

    requested: int
    allocated: int
    price: int


@dataclass(frozen=True)
class Result:
    slots: list[SlotResult]
    allocated: dict[str, list[int]]
    """MW for each bid of each participant, in set order."""
    excluded: dict[str, dict[int, str]]
    """Bid index to "capacity" or "credit", for the participants that have exclusions."""
    due: dict[str, Decimal]
    """What each bidder owes before tax."""
