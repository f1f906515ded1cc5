"""What the two clock auctions share: rounds, and the range that a bidder may bid."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from portal.errors import Invalid

RoundKind = Literal["first", "large", "small", "rising", "falling"]


class Round(NamedTuple):
    number: int
    """From 1."""
    kind: RoundKind
    premium: Decimal
    """Over the reserve price; below zero in a falling round."""


@dataclass(frozen=True)
class ClosedRound:
    number: int
    kind: RoundKind
    premium: Decimal
    offered: int
    """What was still on offer in this round."""
    bids: Mapping[str, int]
    """The volumes that counted, with silence filled in and zeros left out. Never public."""

    @property
    def demand(self) -> int:
        """The aggregate, which is published once the round has closed (Art. 13.xviii)."""
        return sum(self.bids.values())


class Range(NamedTuple):
    """The whole volumes that one company may bid in a round, over all its balancing groups."""

    least: int
    most: int
    rule: str
    """Why, with the article: a sentence without its full stop."""

    def capped(self, limit: int | None) -> "Range":
        """Narrowed to a capacity limit, which never takes away what is already binding."""
        if limit is None or limit >= self.most:
            return self
        return Range(self.least, max(limit, self.least), "The capacity limit applies (Art. 8.2.3)")

    def problem(self, quantity: int, number: int) -> str:
        """What is wrong with this volume in round `number`, or nothing."""
        if self.least <= quantity <= self.most:
            return ""
        allowed = f"from {self.least:,} to {self.most:,}"
        if self.least == self.most:
            allowed = f"{self.least:,}"
        return f"The bid for round {number} must be {allowed}, not {quantity:,}. {self.rule}."

    def check(self, quantity: int, number: int) -> None:
        if problem := self.problem(quantity, number):
            raise Invalid.at("quantity", problem, code="out_of_range")


def still_open(upcoming: Round | None) -> Round:
    if upcoming is None:
        raise Invalid.at("round", "The auction has closed, so no round follows.", code="closed")
    return upcoming


NO_LATE_ENTRY = Range(
    0, 0, "Only those who bid in the first and the preceding round may bid (Art. 10.xiv, 13.v)"
)
