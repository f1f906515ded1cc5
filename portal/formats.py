"""How figures and times read on pages, in PDFs and in mail."""

import re
from datetime import date, datetime, tzinfo
from decimal import Decimal

from django.utils import dateformat, timezone

from portal.languages import is_hungarian
from portal.money import from_cents, rounded

_HUNGARIAN_MARKS = str.maketrans({",": "\N{NO-BREAK SPACE}", ".": ","})
_HUNGARIAN_DATES = {
    "j M Y": "Y.m.d.",
    "j M y": "y.m.d.",
    "j M": "m.d.",
    "M Y": "Y.m.",
    "F Y": "Y. F",
    "D j M": "m.d., l",
    "D j M Y": "Y.m.d., l",
}
_WITH_POINT = re.compile(r"-?\d+\.\d+")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def with_local_marks(english: str) -> str:
    """1,250.5 as the reader writes it."""
    return english.translate(_HUNGARIAN_MARKS) if is_hungarian() else english


def typed(value: object) -> str:
    """A field's value, ungrouped, with the reader's decimal mark. Other text stays as typed."""
    text = format(value, "f") if isinstance(value, Decimal) else str(value)
    if isinstance(value, Decimal) and _LIKE_THOUSANDS.fullmatch(text):
        text += "0"  # 1.125 would be refused as ambiguous when it came back, and 1.1250 is not
    return with_local_marks(text) if _WITH_POINT.fullmatch(text) else text


def number(value: int | Decimal) -> str:
    """Grouped, without trailing zeros."""
    return with_local_marks(f"{Decimal(value).normalize():,f}")


def money(amount: Decimal, currency: str = "") -> str:
    text = with_local_marks(f"{rounded(amount) + 0:,.2f}")
    return f"{text}\N{NO-BREAK SPACE}{currency}" if currency else text


def exact_money(amount: Decimal) -> str:
    """Two decimals, or more for a part of a sum that is rounded only as a whole."""
    return money(amount) if amount == rounded(amount) else number(amount)


def price(cents: int) -> str:
    return money(from_cents(cents))


def percent(rate: Decimal) -> str:
    return f"{number(rate * 100)}\N{NO-BREAK SPACE}%"


def dated(value: date, pattern: str) -> str:
    """`pattern` is Django's, in the English order."""
    local = _HUNGARIAN_DATES.get(pattern, pattern) if is_hungarian() else pattern
    return dateformat.format(value, local)


def day(value: date) -> str:
    return dated(value, "j M Y")


def month(value: date) -> str:
    return dated(value, "F Y")


def _day_before_time(value: date) -> str:
    return day(value) if is_hungarian() else f"{day(value)},"


def when(instant: datetime, zone: tzinfo | None = None, *, seconds: bool = False) -> str:
    """Local time with its zone. Seconds show where there are any, or on request."""
    local = timezone.localtime(instant, zone)
    clock = f"{local:%H:%M:%S}" if seconds or local.second else f"{local:%H:%M}"
    return f"{_day_before_time(local)} {clock} {local.tzname()}"


def period(start: datetime, end: datetime, zone: tzinfo | None = None) -> str:
    first, last = timezone.localtime(start, zone), timezone.localtime(end, zone)
    days = (last.date() - first.date()).days
    ends_at_midnight = (last.hour, last.minute) == (0, 0)
    if days > 1 or (days == 1 and not ends_at_midnight):
        return f"{when(start, zone)} – {when(end, zone)}"
    from_zone = "" if first.tzname() == last.tzname() else f" {first.tzname()}"
    until = "24:00" if days else f"{last:%H:%M}"
    return f"{_day_before_time(first)} {first:%H:%M}{from_zone}–{until} {last.tzname()}"
