"""Linepack flexibility for one operator and gas day (RBP Operational Rules, Art. 28).

`allocate` gives each user's volume and fee. `portfolio_faults` checks one row of an upload.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from auctions.mechanisms import shares
from auctions.mechanisms.tariffs import fee
from portal.errors import Fault, refuse_faults

Priority = Literal["smallest_first", "largest_first"]
PRIORITIES: tuple[Priority, ...] = get_args(Priority)


@dataclass(frozen=True)
class Terms:
    offered: int
    """Available in full to the long users, and again to the short ones."""
    positive_fee: Decimal
    """For each unit of a long user, whose entry exceeds its exit."""
    negative_fee: Decimal
    priority: Priority = "smallest_first"
    """By percentage imbalance."""


class Portfolio(NamedTuple):
    participant: str
    entry: int
    exit: int
    limit: int
    proportion: Decimal
    """The per cent of its imbalance that the user asks to have covered, from 0 to 100."""

    @property
    def imbalance(self) -> int:
        """Above zero if long, below zero if short."""
        return self.entry - self.exit

    @property
    def percentage(self) -> Fraction:
        """The imbalance without its sign, in per cent of the larger of entry and exit."""
        return Fraction(100 * abs(self.imbalance), max(self.entry, self.exit, 1))

    @property
    def requested(self) -> int:
        return min(abs(self.imbalance) * Fraction(self.proportion) // 100, self.limit)


class Allocation(NamedTuple):
    participant: str
    imbalance: int
    """Its sign says which way the volume goes."""
    requested: int
    volume: int
    """Zero or more."""
    unit_fee: Decimal
    fee: Decimal
    """Rounded half up to a cent."""


def portfolio_faults(portfolio: Portfolio) -> list[Fault]:
    faults = _negative(entry=portfolio.entry, exit=portfolio.exit, limit=portfolio.limit)
    if not portfolio.proportion.is_finite() or not 0 <= portfolio.proportion <= 100:
        message = f"The proportion must be from 0 to 100 %, not {portfolio.proportion}."
        faults.append(Fault("proportion", message, "out_of_range"))
    return faults


def allocate(terms: Terms, portfolios: Sequence[Portfolio]) -> list[Allocation]:
    """In the order of the input. A fault of one portfolio carries its `index`, from 0."""
    _check(terms, portfolios)
    volumes = {}
    for sign in (1, -1):
        ties: dict[Fraction, list[Portfolio]] = defaultdict(list)
        for portfolio in portfolios:
            if portfolio.imbalance * sign > 0:
                ties[portfolio.percentage].append(portfolio)
        left = terms.offered
        for percentage in sorted(ties, reverse=terms.priority == "largest_first"):
            asked = [portfolio.requested for portfolio in ties[percentage]]
            served = min(left, sum(asked))
            for one, units in zip(
                ties[percentage], shares.rounded_down(served, asked), strict=True
            ):
                volumes[one.participant] = units
            left -= served

    allocations = []
    for one in portfolios:
        volume = volumes.get(one.participant, 0)
        rate = terms.negative_fee if one.imbalance < 0 else terms.positive_fee
        allocations.append(
            Allocation(
                one.participant, one.imbalance, one.requested, volume, rate, fee(rate, volume)
            )
        )
    return allocations


def _check(terms: Terms, portfolios: Sequence[Portfolio]) -> None:
    faults = _negative(
        offered=terms.offered, positive_fee=terms.positive_fee, negative_fee=terms.negative_fee
    )
    if terms.priority not in PRIORITIES:
        faults.append(Fault("priority", f"The priority must be {' or '.join(PRIORITIES)}."))
    seen = set()
    for index, portfolio in enumerate(portfolios):
        own = portfolio_faults(portfolio)
        if portfolio.participant in seen:
            message = f"{portfolio.participant} is given more than once."
            own.append(Fault("participant", message, "repeated"))
        seen.add(portfolio.participant)
        faults += [replace(fault, where={"index": index}) for fault in own]
    refuse_faults(faults)


def _negative(**numbers: int | Decimal) -> list[Fault]:
    return [
        Fault(name, f"The {name.replace('_', ' ')} must be 0 or more, not {n}.", "out_of_range")
        for name, n in numbers.items()
        if not Decimal(n).is_finite() or n < 0
    ]
