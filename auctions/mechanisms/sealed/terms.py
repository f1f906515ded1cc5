"""The bids of a one-round gas auction, and what becomes of them."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

Mechanism = Literal["uniform_price", "pay_as_bid", "pro_rata"]
Reason = Literal["full", "partial", "shared", "rounded_to_zero", "below_minimum", "outbid"]

MECHANISMS: tuple[Mechanism, ...] = get_args(Mechanism)
MAX_BIDS = 10

_EXPLANATIONS: dict[Reason, str] = {
    "full": "Allocated in full.",
    "partial": "Allocated what dearer bids left.",
    "shared": "Allocated a pro rata share, rounded down.",
    "rounded_to_zero": "The pro rata share was less than one unit.",
    "below_minimum": "Void: less than the bid's minimum was left for it.",
    "outbid": "Dearer bids took the capacity.",
}


class Bid(NamedTuple):
    participant: str
    quantity: int
    premium: Decimal = Decimal(0)
    minimum: int = 0
    group: str = ""
    """The balancing group, where the operator uses them."""


class Outcome(NamedTuple):
    allocated: int
    premium: Decimal | None
    """What the bid pays over the reserve price; `None` if it won nothing."""
    reason: Reason

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self.reason]


@dataclass(frozen=True)
class Result:
    bids: list[Outcome]
    """In the order of the input."""
    requested: int
    premium: Decimal
    """What every winner pays; under pay as bid, the lowest that a winner pays."""

    @property
    def allocated(self) -> int:
        return sum(outcome.allocated for outcome in self.bids)
