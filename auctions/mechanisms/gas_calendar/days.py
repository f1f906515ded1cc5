"""Gas days, months, quarters and years."""

from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from portal.periods import add_months

ZONE = ZoneInfo("Europe/Brussels")
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)

_DAY_STARTS = time(6)


class Period(NamedTuple):
    """From `start` up to, but without, `end`."""

    start: datetime
    end: datetime

    @property
    def hours(self) -> int:
        return (self.end.astimezone(UTC) - self.start.astimezone(UTC)) // HOUR


def at(day: date, clock: time) -> datetime:
    """The instant at which Central European clocks show this."""
    return datetime.combine(day, clock, ZONE).astimezone(UTC)


def local(instant: datetime) -> datetime:
    if instant.tzinfo is None:
        raise ValueError("An instant needs a time zone.")
    return instant.astimezone(ZONE)


def gas_day(instant: datetime) -> date:
    """The gas day that holds the instant, named for the date on which it starts."""
    shown = local(instant)
    return shown.date() if shown.time() >= _DAY_STARTS else shown.date() - DAY


def gas_year(day: date) -> int:
    """The gas year that holds the gas day, named for the year in which it starts."""
    return day.year if day.month >= 10 else day.year - 1


def day_period(day: date) -> Period:
    """06:00 to 06:00: 23, 24 or 25 hours."""
    return Period(at(day, _DAY_STARTS), at(day + DAY, _DAY_STARTS))


def months_from(first: date, months: int) -> Period:
    return Period(at(first, _DAY_STARTS), at(add_months(first, months), _DAY_STARTS))


def month_period(day: date) -> Period:
    """The gas month that holds the gas day."""
    return months_from(day.replace(day=1), 1)


def quarter_period(day: date) -> Period:
    """The gas quarter that holds the gas day."""
    return months_from(date(day.year, day.month - (day.month - 1) % 3, 1), 3)


def year_period(year: int) -> Period:
    """The gas year from 1 October of `year`."""
    return months_from(date(year, 10, 1), 12)
