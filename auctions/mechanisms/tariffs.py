"""Gas tariffs: bundling, price steps, and what a premium costs at each operator.

Articles are those of the RBP Operational Rules. A unit price covers the product's whole runtime.
A premium in per cent is written as such: 5 is five per cent.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from auctions.mechanisms.exact import EXACT, plain, round_half_up
from portal.errors import Invalid

DECIMALS = 10

PremiumKind = Literal["absolute", "percent"]
Split = Literal["reserve_prices", "equal"]
UnitPrice = Callable[[Decimal], Decimal]
"""From a premium to one operator's unit price, as `Pricing.unit_price` makes it."""
Rates = Mapping[str, Decimal]
"""Units of each currency for one euro, as the ECB publishes them."""


def is_tariff(amount: Decimal) -> bool:
    """Whether it is zero or more, with at most ten decimals."""
    return amount.is_finite() and amount >= 0 and round_half_up(amount, DECIMALS) == amount


def check_tariff(name: str, amount: Decimal) -> None:
    if not is_tariff(amount):
        label = name.replace("_", " ")
        raise Invalid.at(
            name, f"The {label} must be zero or more, with at most {DECIMALS} decimals."
        )


class Bundle(NamedTuple):
    bundled: int
    unbundled: tuple[int, ...]
    """What each operator has left for an auction of its own."""


def bundle(offers: Sequence[int]) -> Bundle:
    """The lesser rule (Art. 9.2.1.a)."""
    if not offers or min(offers) < 0:
        raise Invalid.at("offered", "Each operator must offer zero or more.")
    lesser = min(offers)
    return Bundle(lesser, tuple(offer - lesser for offer in offers))


def bid_limit(offered: int, percent: Decimal) -> int:
    """A bid limit in whole units: a share of the operator's own offer, rounded down (Art. 1)."""
    if not 0 < percent <= 100:
        raise Invalid.at("bid_limit", "The bid limit must be above 0 and at most 100 per cent.")
    return int(offered * Fraction(percent) // 100)


class Steps(NamedTuple):
    large: Decimal
    small: Decimal


def check_steps(large: Decimal, small: Decimal) -> None:
    """Check the steps that one operator enters (Art. 13.x)."""
    for name, step in (("large_step", large), ("small_step", small)):
        check_tariff(name, step)
        if not step:
            raise Invalid.at(name, "A price step must be above zero.")
    if Fraction(large) % Fraction(small):
        raise Invalid.at(
            "small_step",
            f"A whole number of small steps must make the large step of {plain(large)}, "
            f"and steps of {plain(small)} do not (Art. 13.x).",
        )


def match_steps(kind: PremiumKind, steps: Sequence[Steps]) -> Steps:
    """A bundle's steps (Art. 9.2.1.b). Absolute steps must be in the auction's currency."""
    if kind == "percent":
        return min(steps)
    return Steps(_sum(step.large for step in steps), _sum(step.small for step in steps))


def convert(amount: Decimal, source: str, target: str, rates: Rates) -> Decimal:
    """A unit price in another currency, rounded half up to ten decimals."""
    return round_half_up(Fraction(amount) * _rate(source, target, rates), DECIMALS)


def _rate(source: str, target: str, rates: Rates) -> Fraction:
    if source == target:
        return Fraction(1)
    per_euro = {**rates, "EUR": Decimal(1)}
    for currency in (source, target):
        if per_euro.get(currency, 0) <= 0:
            raise Invalid.at("rates", f"There is no exchange rate for {currency}.", code="no_rate")
    return Fraction(per_euro[target]) / Fraction(per_euro[source])


class Tariff(NamedTuple):
    """One operator's side, in its own currency."""

    reserve_price: Decimal
    currency: str = "EUR"
    premium_basis: Decimal | None = None
    """What a premium in per cent is taken of, if not the reserve price."""

    @property
    def basis(self) -> Decimal:
        return self.reserve_price if self.premium_basis is None else self.premium_basis


class Fees(NamedTuple):
    """Amounts in cents' precision: `reserve` and `auction` add up to `clearing`."""

    reserve: Decimal
    auction: Decimal
    clearing: Decimal


class Price(NamedTuple):
    """What one unit costs at one operator, in its currency."""

    currency: str
    reserve_price: Decimal
    premium: Decimal
    """The auction unit price: this operator's part of the premium, as money."""

    @property
    def unit_price(self) -> Decimal:
        """The clearing unit price."""
        return EXACT.add(self.reserve_price, self.premium)

    def fees(self, quantity: int) -> Fees:
        clearing, auction = fee(self.unit_price, quantity), fee(self.premium, quantity)
        return Fees(EXACT.subtract(clearing, auction), auction, clearing)


@dataclass(frozen=True)
class Pricing:
    """Turns a premium into each operator's price (Art. 10.xxi-xxii)."""

    tariffs: Sequence[Tariff]
    """One for unbundled capacity, and one for each operator of a bundle."""
    kind: PremiumKind = "absolute"
    split: Split = "reserve_prices"
    currency: str = ""
    """That of an absolute premium and of `total`; by default the first operator's."""
    rates: Rates = field(default_factory=dict)
    """Needed only where currencies differ, and then not for `prices` in per cent."""

    def __post_init__(self) -> None:
        if not self.tariffs:
            raise Invalid.at("tariffs", "An auction needs at least one operator's tariff.")
        for tariff in self.tariffs:
            check_tariff("reserve_price", tariff.reserve_price)
            check_tariff("premium_basis", tariff.basis)
        object.__setattr__(self, "currency", self.currency or self.tariffs[0].currency)

    def prices(self, premium: Decimal) -> list[Price]:
        """In the order of `tariffs`. The premium is below zero only in a falling clock."""
        if self.kind == "percent":
            parts = [
                round_half_up(Fraction(tariff.basis) * Fraction(premium) / 100, DECIMALS)
                for tariff in self.tariffs
            ]
        else:
            parts = [
                convert(part, self.currency, tariff.currency, self.rates)
                for part, tariff in zip(self.parts(premium), self.tariffs, strict=True)
            ]
        return [
            Price(tariff.currency, tariff.reserve_price, max(part, _negated(tariff.reserve_price)))
            for part, tariff in zip(parts, self.tariffs, strict=True)
        ]

    def parts(self, premium: Decimal) -> list[Decimal]:
        """An absolute premium's parts in the auction's currency. They add up to it exactly."""
        weights = [self._exchanged(one.reserve_price, one.currency) for one in self.tariffs]
        # A discount follows the reserve prices, or it could exceed the smaller of them.
        if not any(weights) or (self.split == "equal" and premium >= 0):
            weights = [Fraction(1)] * len(weights)
        running = [
            round_half_up(Fraction(premium) * weight / sum(weights), DECIMALS)
            for weight in accumulate(weights[:-1])
        ]
        return [EXACT.subtract(b, a) for a, b in pairwise([Decimal(0), *running, premium])]

    def unit_price(self, operator: int) -> UnitPrice:
        """For the mechanisms' `lock`. `operator` is an index into `tariffs`."""
        return lambda premium: self.prices(premium)[operator].unit_price

    def total(self, premium: Decimal = Decimal(0)) -> Decimal:
        """All operators' unit prices together in the auction's currency, for display."""
        if self.kind == "percent":
            total = sum(self._exchanged(p.unit_price, p.currency) for p in self.prices(premium))
        else:
            reserve = sum(self._exchanged(one.reserve_price, one.currency) for one in self.tariffs)
            total = reserve + Fraction(premium)
        return round_half_up(Fraction(total), DECIMALS)

    def _exchanged(self, amount: Decimal, currency: str) -> Fraction:
        return Fraction(amount) * _rate(currency, self.currency, self.rates)


def fee(unit_price: Decimal, quantity: int) -> Decimal:
    """Unit price × quantity, rounded half up to a cent."""
    return round_half_up(Fraction(unit_price) * quantity)


def worth(bids: Iterable[tuple[Decimal, int]], unit_price: UnitPrice) -> Fraction:
    """The exact value of (premium, quantity) pairs at one operator."""
    values = (Fraction(unit_price(premium)) * units for premium, units in bids if units)
    return sum(values, Fraction(0))


def locked(value: Fraction, multiplier: Decimal) -> Decimal:
    """The lock for bids of this value, rounded half up to a cent (Art. 8.2.2)."""
    if multiplier < 0:
        raise Invalid.at("multiplier", "The lock multiplier must be zero or more (Art. 8.2.2.ii).")
    return round_half_up(value * Fraction(multiplier))


def _sum(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, Decimal(0))


def _negated(amount: Decimal) -> Decimal:
    return EXACT.subtract(0, amount)
