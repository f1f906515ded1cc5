"""The slots that fit what one row says of its slot, start, end and date."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone
from functools import cached_property
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from portal.periods import Slot
from portal.spreadsheets.grid import Cell, CellError, Row, shown
from portal.spreadsheets.headings import Column
from portal.spreadsheets.numbers import read_integer
from portal.spreadsheets.tables import Table
from portal.spreadsheets.times import Moment, local_time, offset_named, read_moment

_STARTS = ("start time", "starts at", "time", "from", "begin", "delivery start", "period start")
_ENDS = ("end time", "ends at", "to", "until", "delivery end", "period end")
SLOT_COLUMNS = (
    Column(
        "slot",
        ("slot no", "slot nr", "slot number", "time slot", "mtu", "position"),
        required=False,
    ),
    Column("start", (*_STARTS, "date time", "timestamp", "interval"), required=False),
    Column("end", _ENDS, required=False),
    Column("date", ("day", "start date", "delivery date", "delivery day"), required=False),
)
_TOTALS = {"total", "totals", "grand total", "sum", "summe", "totale"}
_DAY = timedelta(days=1)


class SlotFinder:
    """After an error, `column` is the one at fault."""

    def __init__(self, table: Table, slots: Sequence[Slot], zone: ZoneInfo) -> None:
        self.table, self.zone = table, zone
        self.slots = {slot.number: slot for slot in slots}
        self.column = "slot" if table.has("slot") else "start"
        self._indexes: dict[timedelta | None, dict[object, list[int]]] = {}
        self._known: dict[tuple[str, ...], Sequence[int]] = {}
        self._years = range(slots[0].start.year - 1, slots[-1].end.year + 2)
        self._offsets = {column.key: self._heading_offset(column.key) for column in SLOT_COLUMNS}

    def candidates(self, row: Row) -> Sequence[int]:
        label = next(cell for cell in row.cells if cell is not None)
        if isinstance(label, str) and label.casefold().rstrip(":") in _TOTALS:
            self.column = "slot" if self.table.has("slot") else "start"
            raise CellError(_("this is a row of totals. Delete it."), "totals_row")
        cells = [self.table.cell(row, column.key) for column in SLOT_COLUMNS]
        key = tuple(map(repr, cells))
        if key not in self._known:
            self._known[key] = self._find(*cells)
        return self._known[key]

    def _find(self, slot: Cell, start: Cell, end: Cell, day: Cell) -> Sequence[int]:
        named, dates = self._named(slot), self._dates(day)
        if start is not None:
            numbers = self._starting("start", start, dates)
            if named is not None:
                numbers = [number for number in numbers if number in named]
            if not numbers:
                cause = _("slot %(slot)s does not start at “%(start)s”.")
                raise CellError(cause % {"slot": _shown(slot), "start": shown(start)}, "mismatch")
        elif named is not None or len(self.slots) == 1:
            numbers = self._on(dates, named or list(self.slots), day)
        elif dates and not (self.table.has("slot") or self.table.has("start")):
            numbers = self._on(dates, list(self.slots), day)
        else:
            self.column = "slot" if self.table.has("slot") else "start"
            raise CellError(_("the row names no slot."), "required")
        if end is not None:
            self.column = "end"
            numbers = self._ending(numbers, self._moment("end", end), end)
        return numbers

    def _named(self, cell: Cell) -> Sequence[int] | None:
        self.column = "slot"
        if cell is None:
            return None
        if isinstance(cell, date | time | timedelta) or (isinstance(cell, str) and ":" in cell):
            return self._starting("slot", cell, ())
        number = read_integer(cell)
        if number not in self.slots:
            raise CellError(
                _("there is no slot %(slot)d. The slots run from %(first)d to %(last)d.")
                % {"slot": number, "first": min(self.slots), "last": max(self.slots)},
                "unknown_slot",
            )
        return [number]

    def _dates(self, cell: Cell) -> tuple[date, ...]:
        if cell is None:
            return ()
        self.column = "date"
        dates = read_moment(cell).dates
        if not dates:
            raise CellError(_("“%(value)s” is not a date.") % {"value": shown(cell)}, "not_a_date")
        return dates

    def _on(self, dates: tuple[date, ...], numbers: Sequence[int], cell: Cell) -> Sequence[int]:
        if dates:
            numbers = [n for n in numbers if self._wall(self.slots[n].start, None).date() in dates]
        if not numbers:
            self.column = "date"
            cause = _("the slot does not start on “%(value)s”.") % {"value": shown(cell)}
            raise CellError(cause, "mismatch")
        return numbers

    def _starting(self, key: str, cell: Cell, dates: tuple[date, ...]) -> Sequence[int]:
        self.column = key
        moment = self._moment(key, cell)
        if dates and moment.dates and not set(dates) & set(moment.dates):
            raise CellError(_("the row gives two different dates."), "mismatch")
        dates = moment.dates or dates
        index = self._index(moment.offset)
        if not dates:
            numbers = index.get(moment.clock, [])
        else:
            midnights = [datetime.combine(day, time()) for day in dates]
            walls = [midnight + (moment.clock or timedelta()) for midnight in midnights]
            numbers = [number for wall in walls for number in index.get(wall, [])]
            if moment.clock is None and self._means_whole_day(key, cell):
                numbers = [number for day in dates for number in index.get(day, [])]
        if not numbers:
            first, last = self.slots[min(self.slots)], self.slots[max(self.slots)]
            raise CellError(
                _("no slot starts at “%(value)s”. The period runs from %(start)s to %(end)s.")
                % {
                    "value": shown(cell),
                    "start": local_time(first.start, self.zone),
                    "end": local_time(last.end, self.zone),
                },
                "unknown_slot",
            )
        return self._ending(numbers, moment.end, cell) if moment.end else numbers

    def _means_whole_day(self, key: str, cell: Cell) -> bool:
        """A bare date is midnight in a date cell, and among times: exports drop the 00:00."""
        if len(self.slots) == 1:  # such as a gas day, which starts at 06:00
            return True
        return isinstance(cell, str) and key not in self._timed_columns

    @cached_property
    def _timed_columns(self) -> set[str]:
        rows, cell = self.table.rows, self.table.cell
        return {key for key in ("slot", "start") if any(":" in str(cell(r, key)) for r in rows)}

    def _ending(self, numbers: Sequence[int], end: Moment, cell: Cell) -> Sequence[int]:
        numbers = [number for number in numbers if self._ends_at(self.slots[number], end)]
        if not numbers:
            cause = _("the slot does not end as “%(value)s” says. Give each slot its own row.")
            raise CellError(cause % {"value": shown(cell)}, "mismatch")
        return numbers

    def _ends_at(self, slot: Slot, end: Moment) -> bool:
        # The last slot before a clock change ends at 03:00 by one clock and 02:00 by the other.
        walls = {
            self._wall(slot.end, end.offset),
            self._wall(slot.end, None),
            self._wall(slot.start, end.offset) + (slot.end - slot.start),
        }
        if end.offset is not None and end.dates:
            walls = {self._wall(slot.end, end.offset)}
        if end.clock is None:  # a last day may be written inclusively or not
            return any({wall.date(), (wall - _DAY).date()} & set(end.dates) for wall in walls)
        starts = [wall - end.clock for wall in walls]
        return any(s.time() == time() and (not end.dates or s.date() in end.dates) for s in starts)

    def _moment(self, key: str, cell: Cell) -> Moment:
        moment = read_moment(cell, years=self._years)
        offset = self._offsets[key]
        if moment.offset is not None or offset is None:
            return moment
        end = moment.end and replace(moment.end, offset=offset)
        return replace(moment, offset=offset, end=end)

    def _heading_offset(self, key: str) -> timedelta | None:
        """`Start (UTC)` is obeyed. `Start (CET)` is the trade's word for local time, all year."""
        heading = self.table.heading(key)
        if not heading or not heading.zones:
            return None
        year = min(self._years)
        local = {str(datetime(year, m, 1, tzinfo=self.zone).tzname()).lower() for m in (1, 7)}
        names = [{"mez": "cet", "mesz": "cest"}.get(name, name) for name in heading.zones]
        if len(names) == 1 and names[0].startswith(("utc", "gmt")):
            with suppress(ValueError):
                return offset_named(names[0])
        elif names[0] in local:
            return None
        cause = _("give times in %(zone)s or in UTC.") % {"zone": self.zone.key}
        self.table.fault(self.table.header, heading, cause, "wrong_zone")
        return None

    def _index(self, offset: timedelta | None) -> dict[object, list[int]]:
        """Slot numbers by their start, its date and its time of day, on the clock at `offset`."""
        if offset not in self._indexes:
            index: defaultdict[object, list[int]] = defaultdict(list)
            for number, slot in sorted(self.slots.items()):
                wall = self._wall(slot.start, offset)
                for key in (wall, wall.date(), wall - datetime.combine(wall, time())):
                    index[key].append(number)
            self._indexes[offset] = dict(index)
        return self._indexes[offset]

    def _wall(self, instant: datetime, offset: timedelta | None) -> datetime:
        clock = self.zone if offset is None else timezone(offset)
        return instant.astimezone(clock).replace(tzinfo=None)


def _shown(cell: Cell) -> str:
    return shown(int(cell) if isinstance(cell, float) else cell)
