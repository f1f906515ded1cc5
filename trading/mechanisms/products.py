"""Daily products: their hours, what a trade is worth, and the credit that an order holds."""

from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Literal, get_args

from auctions.mechanisms.exact import from_cents
from auctions.mechanisms.gas_calendar.days import DAY, HOUR, at
from portal.errors import Invalid
from trading.mechanisms.matching import Side

Profile = Literal["baseload", "peakload"]
PROFILES: tuple[Profile, ...] = get_args(Profile)


def profiles(day: date) -> tuple[Profile, ...]:
    """The products of a delivery day. Peakload runs from Monday to Friday, holidays included."""
    return PROFILES if day.weekday() < 5 else ("baseload",)


def delivery(profile: Profile, day: date) -> tuple[datetime, datetime]:
    """Start and end in UTC: the whole Central European day, or its 08:00 to 20:00."""
    if profile not in profiles(day):
        message = f"The profile for {day} must be {' or '.join(profiles(day))}."
        raise Invalid.at("profile", message, code="no_product")
    if profile == "peakload":
        return at(day, time(8)), at(day, time(20))
    return at(day, time()), at(day + DAY, time())


def hours(profile: Profile, day: date) -> int:
    """12 for peakload; 23, 24 or 25 for baseload."""
    start, end = delivery(profile, day)
    return (end - start) // HOUR


def value(price: int, quantity: int, hours: int) -> Decimal:
    """What the buyer pays before tax, for a price in cents. Below zero, the seller pays."""
    return from_cents(price * quantity * hours)


def hold(side: Side, price: int, quantity: int, hours: int, tax_rate: Decimal) -> Decimal:
    """The most that `quantity` open contracts could make their owner pay, rounded up to a cent.

    The price is in cents, and a `tax_rate` of 0.17 is 17 %.
    """
    payable = max(price if side == "buy" else -price, 0)
    return from_cents(ceil(payable * quantity * hours * (1 + Fraction(tax_rate))))
