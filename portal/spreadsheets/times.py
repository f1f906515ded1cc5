"""Dates and times from cells, typed as text or kept as Excel's own."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import product
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from portal.periods import is_repeated, is_skipped
from portal.spreadsheets.grid import Cell, CellError, require_value, shown

_DAY = timedelta(days=1)
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - Excel's times have no zone
_SERIALS = (30_000, 80_000)  # 1982 to 2119
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_HOURS_EAST = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
}
_DATES = [
    re.compile(pattern + r"(?![0-9:])", re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark)(?P<d>\d\d?)",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4}|\d\d)",
        r"(?P<d>\d\d?)(?P<either>[-/])(?P<m>\d\d?)(?P=either)(?P<y>\d{4}|\d\d)",
        r"(?P<d>\d\d?)\.?[- ](?P<m>[a-z]{3,9})\.?[- ](?P<y>\d{4}|\d\d)",
        r"(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})",
        r"(?P<d>\d\d?) (?P<m>[a-z]{3,9})(?P<y>)",
    )
]
_CLOCK = re.compile(
    r"(\d\d?(?=[:h])|\d\d(?=\.))[:h.](\d\d)(?:[:.](\d\d)(?:[.,]0+)?)?(?: ?([ap])\.?m\.?)?", re.ASCII
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.ASCII)
_RANGE = re.compile(r" ?(?:-|to|/) ?")


@dataclass(frozen=True)
class Moment:
    """As much of a time as a cell gives.

    `dates` has two for 01/02/2027. `clock` runs from midnight up to 24:00. A cell that gives a
    range has an `end`.
    """

    dates: tuple[date, ...] = ()
    clock: timedelta | None = None
    offset: timedelta | None = None
    end: "Moment | None" = None


def read_moment(cell: Cell, *, years: Collection[int] = ()) -> Moment:
    """A date without a year, as in a slot's label, may lie in any of `years`."""
    require_value(cell)
    moment = None
    with suppress(ValueError, OverflowError):
        moment = _from_text(cell, years) if isinstance(cell, str) else _from_value(cell)
    if moment is None:
        raise CellError(
            _("“%(value)s” is not a date or a time. Write it as 14:15 or 2027-03-31 14:15.")
            % {"value": shown(cell)},
            "not_a_time",
        )
    return moment


def read_date(cell: Cell) -> date:
    moment = read_moment(cell)
    if not moment.dates or moment.clock or moment.end:
        message = _("“%(value)s” is not a date. Write it as 2027-03-31.") % {"value": shown(cell)}
        raise CellError(message, "not_a_date")
    return _only_date(moment, cell)


def read_instant(cell: Cell, *, zone: ZoneInfo) -> datetime:
    """A date and time, in UTC. Without an offset it is in `zone`; without a time, midnight."""
    moment = read_moment(cell)
    value = {"value": shown(cell)}
    if not moment.dates or moment.end:
        raise CellError(_("“%(value)s” is not one date and time.") % value, "not_a_time")
    wall = datetime.combine(_only_date(moment, cell), time()) + (moment.clock or timedelta())
    if moment.offset is not None:
        return wall.replace(tzinfo=timezone(moment.offset)).astimezone(UTC)
    local = wall.replace(tzinfo=zone)
    if is_skipped(local):
        raise CellError(_("“%(value)s” is skipped by the clock change.") % value, "not_a_time")
    if is_repeated(local):
        message = _("“%(value)s” occurs twice on that day. Add its offset, as in +01:00.") % value
        raise CellError(message, "ambiguous_time")
    return local.astimezone(UTC)


def local_time(instant: datetime, zone: ZoneInfo) -> str:
    """An instant as people read it, and as `read_moment` reads it back."""
    local = instant.astimezone(zone)
    name = f"{local:%Z}"
    with suppress(ValueError):
        if offset_named(name.lower()) == local.utcoffset():
            return f"{local:%Y-%m-%d %H:%M} {name}"
    return local.isoformat(timespec="minutes")


def offset_named(name: str) -> timedelta:
    """The offset that `cest`, `utc+1` or `+02:00` stands for. Raises `ValueError` otherwise."""
    if name in _HOURS_EAST:
        return timedelta(hours=_HOURS_EAST[name])
    match = _OFFSET.fullmatch(name)
    if not match or int(match[2]) > 14:
        raise ValueError(name)
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return -offset if match[1] == "-" else offset


def _only_date(moment: Moment, cell: Cell) -> date:
    if len(moment.dates) > 1:
        raise CellError(
            _("“%(value)s” is ambiguous. Write %(first)s, or %(second)s.")
            % {"value": shown(cell), "first": moment.dates[0], "second": moment.dates[1]},
            "ambiguous_date",
        )
    return moment.dates[0]


def _from_value(cell: Cell) -> Moment | None:
    if isinstance(cell, datetime):
        return _from_serial(cell.replace(tzinfo=None) - _EXCEL_EPOCH)
    if isinstance(cell, date):  # also what calamine makes of a date and time at midnight
        return Moment((cell,)) if (cell - _EXCEL_EPOCH.date()).days >= _SERIALS[0] else None
    if isinstance(cell, time):
        return _from_serial(datetime.combine(_EXCEL_EPOCH, cell) - _EXCEL_EPOCH)
    if isinstance(cell, timedelta):
        return _from_serial(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and cell != 1:
        return _from_serial(timedelta(days=cell))
    return None


def _from_serial(elapsed: timedelta) -> Moment | None:
    # Times filled down a column drift by fractions of a second.
    elapsed = timedelta(seconds=round(elapsed.total_seconds()))
    if timedelta() <= elapsed <= _DAY:
        return Moment(clock=elapsed)
    if _SERIALS[0] <= elapsed.days < _SERIALS[1]:
        return Moment(((_EXCEL_EPOCH + elapsed).date(),), elapsed % _DAY)
    return None


def _from_text(cell: str, years: Collection[int]) -> Moment | None:
    if len(cell) > 80:
        return None
    text = " ".join(re.sub("[\u2010-\u2015\u2212]", "-", cell.lower()).lstrip("'").split())
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        return _from_value(float(text.replace(",", ".")))
    # A range comes first: 02:00-03:00 is an hour, not a time west of Greenwich.
    for mark in _RANGE.finditer(text):
        with suppress(ValueError):
            start, end = _single(text[: mark.start()], years), _single(text[mark.end() :], years)
            iso_offset = mark[0] == "-" and re.search(r"[0-9]t[0-9]|:[0-9]{2}:[0-9]{2}-", text)
            if not (iso_offset and start.dates and not end.dates):
                offset = end.offset if start.offset is None else start.offset
                return replace(start, offset=offset, end=end)
    return _single(text, years)


def _single(text: str, years: Collection[int]) -> Moment:
    dates, rest = _take_date(text, years)
    if dates and not rest:
        return Moment(dates)
    match = _CLOCK.match(rest)
    if not match:
        raise ValueError(text)
    hours, minutes, seconds = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4]:
        if not 1 <= hours <= 12:
            raise ValueError(text)
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if minutes > 59 or seconds > 59 or clock > _DAY:
        raise ValueError(text)
    zone = rest[match.end() :].strip(" ()")
    return Moment(dates, clock, offset_named(zone) if zone else None)


def _take_date(text: str, years: Collection[int]) -> tuple[tuple[date, ...], str]:
    for pattern in _DATES:
        if match := pattern.match(text):
            month, day = _month(match["m"]), int(match["d"])
            if match["y"]:
                years = [int(match["y"]) + (2000 if len(match["y"]) == 2 else 0)]
            readings = [(month, day), (day, month)][: 2 if "either" in pattern.groupindex else 1]
            dates = set()
            for year, reading in product(years, readings):
                with suppress(ValueError):
                    dates.add(date(year, *reading))
            if not dates or not 1900 <= min(dates).year <= 2200:
                raise ValueError(text)
            return tuple(sorted(dates)), text[match.end() :].lstrip("t, ")
    return (), text


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((n for n, name in enumerate(_MONTHS, start=1) if name.startswith(text)), 0)
