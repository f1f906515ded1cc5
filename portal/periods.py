"""Periods, slots and days. Instants are UTC, and a period includes its start but not its end."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

DAY = timedelta(days=1)
DAY_MINUTES = 24 * 60  # on the clock's face


@dataclass(frozen=True)
class Slot:
    """A market time unit. `label` is local time, with the zone where an hour repeats."""

    number: int
    start: datetime
    end: datetime
    label: str


def slots(start: datetime, end: datetime, *, minutes: int, zone: ZoneInfo) -> list[Slot]:
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    length = timedelta(minutes=minutes)
    last_day = (end - timedelta(seconds=1)).astimezone(zone).date()
    dated = start.astimezone(zone).date() != last_day
    starts = (start + index * length for index in range((end - start) // length))
    return [
        Slot(number, begin, begin + length, _label(begin, length, zone, dated=dated))
        for number, begin in enumerate(starts, 1)
    ]


def _label(start: datetime, length: timedelta, zone: ZoneInfo, *, dated: bool) -> str:
    local = start.astimezone(zone)
    if length > timedelta(hours=1):
        return _long_label(local, (start + length).astimezone(zone))
    # Wall-clock addition: the last slot before a clock change ends on its own side of it.
    end = f"{local + length:%H:%M}".replace("00:00", "24:00")
    label = f"{local:%H:%M}–{end}"
    if is_repeated(local):
        label += f" {local.tzname()}"
    return f"{local:%d %b} {label}" if dated else label


def _long_label(start: datetime, end: datetime) -> str:
    if start.time() != time(0) or end.time() != time(0):
        return f"{start:%d %b %H:%M} – {end:%d %b %H:%M}"
    last_day = end.date() - DAY
    return f"{start:%d %b %Y}" + ("" if last_day == start.date() else f" – {last_day:%d %b %Y}")


def is_repeated(local: datetime) -> bool:
    """Whether the clock shows this time twice, as it does when summer time ends."""
    return local.replace(fold=0).astimezone(UTC) < local.replace(fold=1).astimezone(UTC)


def is_skipped(local: datetime) -> bool:
    """Whether the clock never shows this time, as happens when summer time starts."""
    return local.replace(fold=0).astimezone(UTC) > local.replace(fold=1).astimezone(UTC)


def at(day: date, clock: time, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, clock, zone).astimezone(UTC)


def day_bounds(day: date, zone: ZoneInfo, *, starts: time = time(0)) -> tuple[datetime, datetime]:
    """A delivery day of 23, 24 or 25 hours. A gas day passes `starts`."""
    return at(day, starts, zone), at(day + DAY, starts, zone)


def day_of(instant: datetime, zone: ZoneInfo, *, starts: time = time(0)) -> date:
    """The delivery day that an instant lies in."""
    local = instant.astimezone(zone)
    return local.date() if local.time() >= starts else local.date() - DAY


def clock_minute(clock: time, *, starts: time = time(0)) -> int:
    """Minutes from the day's start, as the clock shows them. Both repeated hours read alike."""
    return ((clock.hour - starts.hour) * 60 + clock.minute - starts.minute) % DAY_MINUTES


def at_minute(day: date, minute: int, zone: ZoneInfo, *, starts: time = time(0)) -> datetime:
    """The instant of a `clock_minute`. Of a repeated time it is the first."""
    return (datetime.combine(day, starts, zone) + timedelta(minutes=minute)).astimezone(UTC)


def month_of(day: date) -> date:
    return day.replace(day=1)


def next_month(day: date) -> date:
    return month_of(month_of(day) + timedelta(days=31))


def previous_month(day: date) -> date:
    return month_of(month_of(day) - DAY)


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
