"""How figures and times read on pages, in PDFs and in mail."""

from datetime import date, datetime, tzinfo
from decimal import Decimal

from django.utils import dateformat, timezone
from django.utils.formats import number_format

from portal.money import from_cents, rounded


def number(value: int | Decimal) -> str:
    """Grouped, without trailing zeros."""
    return number_format(Decimal(f"{Decimal(value).normalize():f}"), force_grouping=True)


def money(amount: Decimal, currency: str = "") -> str:
    text = number_format(rounded(amount) + 0, 2, force_grouping=True)
    return f"{text}\N{NO-BREAK SPACE}{currency}" if currency else text


def exact_money(amount: Decimal) -> str:
    """Two decimals, or more for a part of a sum that is rounded only as a whole."""
    return money(amount) if amount == rounded(amount) else number(amount)


def price(cents: int) -> str:
    return money(from_cents(cents))


def percent(rate: Decimal) -> str:
    return f"{number(rate * 100)}\N{NO-BREAK SPACE}%"


def day(value: date) -> str:
    return dateformat.format(value, "j M Y")


def month(value: date) -> str:
    return dateformat.format(value, "F Y")


def when(instant: datetime, zone: tzinfo | None = None, *, seconds: bool = False) -> str:
    """Local time with its zone. Seconds show where there are any, or on request."""
    local = timezone.localtime(instant, zone)
    clock = f"{local:%H:%M:%S}" if seconds or local.second else f"{local:%H:%M}"
    return f"{day(local)}, {clock} {local.tzname()}"


def period(start: datetime, end: datetime, zone: tzinfo | None = None) -> str:
    first, last = timezone.localtime(start, zone), timezone.localtime(end, zone)
    days = (last.date() - first.date()).days
    ends_at_midnight = (last.hour, last.minute) == (0, 0)
    if days > 1 or (days == 1 and not ends_at_midnight):
        return f"{when(start, zone)} – {when(end, zone)}"
    from_zone = "" if first.tzname() == last.tzname() else f" {first.tzname()}"
    until = "24:00" if days else f"{last:%H:%M}"
    return f"{day(first)}, {first:%H:%M}{from_zone}–{until} {last.tzname()}"
