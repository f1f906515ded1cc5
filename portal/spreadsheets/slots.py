"""Which slot each row of an upload is about, by its number or by its start."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from portal.periods import Slot
from portal.spreadsheets.grid import CellError, Row
from portal.spreadsheets.headings import Column
from portal.spreadsheets.reading import read_table
from portal.spreadsheets.slot_finder import SLOT_COLUMNS, SlotFinder
from portal.spreadsheets.tables import Table

# A row typed with another separator arrives as one cell, and must not pass for a footnote.
_UNSPLIT_ROW = re.compile(r"[0-9][^;,\t| ]*[;,\t| ]+[0-9]")


def read_slot_values(
    content: bytes, *, slots: Sequence[Slot], zone: ZoneInfo, names: Sequence[str]
) -> dict[int, Decimal]:
    """A figure in MW by slot number, from the column headed by one of `names`.

    A slot that has no row, or an empty cell, is left out.
    """
    table = read_table(content, [Column(names[0], names[1:], units=("MW",)), *SLOT_COLUMNS])
    filled = [row for row in table.rows if table.cell(row, names[0]) is not None]
    numbers = resolve_slots(table, filled, slots=slots, zone=zone, one_row_each=True)
    values = {}
    for row in filled:
        value = table.decimal(row, names[0])
        if value is not None and row.number in numbers:
            values[numbers[row.number]] = value
    table.refuse_faults()
    return dict(sorted(values.items()))


def resolve_slots(
    table: Table, rows: Sequence[Row], *, slots: Sequence[Slot], zone: ZoneInfo, one_row_each: bool
) -> dict[int, int]:
    """Slot numbers by row number, for those `rows` of a table that was read with `SLOT_COLUMNS`.

    A row that names no one slot is left out, and its fault noted in the table. The table's other
    rows count only for their order, which can settle the repeated hour.
    """
    if len(slots) > 1 and not (table.has("slot") or table.has("start") or table.has("date")):
        cause = _("the header needs a column named slot or start.")
        table.fault(table.header, None, cause, "missing_column")
        table.refuse_faults()
    finder = SlotFinder(table, slots, zone)
    wanted = {row.number for row in rows}
    choices: dict[int, Sequence[int]] = {}
    for row in table.rows:
        try:
            choices[row.number] = finder.candidates(row)
        except CellError as error:
            if row.number in wanted or _UNSPLIT_ROW.match(str(table.cell(row, finder.column))):
                table.fault(row, finder.column, str(error), error.code)
    strictly = one_row_each or len(choices) == len(slots) > 2
    settled = _settle(list(choices.values()), strictly=strictly)
    if strictly and not one_row_each and None in settled:
        settled = _settle(list(choices.values()), strictly=False)
    by_row = dict(zip(choices, settled, strict=True))

    numbers: dict[int, int] = {}
    first_rows: dict[int, int] = {}
    for row in (row for row in rows if row.number in by_row):
        number = by_row[row.number]
        if number is None:
            cause = _(
                "this time fits both slot %(first)d and slot %(second)d, and the order of the "
                "rows does not settle which. Give the slot, or the date and time with its offset."
            ) % {"first": choices[row.number][0], "second": choices[row.number][1]}
            table.fault(row, "start", cause, "ambiguous_time")
        elif one_row_each and first_rows.setdefault(number, row.number) != row.number:
            cause = _("slot %(slot)d is already in row %(row)d.")
            cause %= {"slot": number, "row": first_rows[number]}
            table.fault(row, None, cause, "duplicate_slot")
        else:
            numbers[row.number] = number
    table.slot_by_row = numbers
    return numbers


def _settle(choices: list[Sequence[int]], *, strictly: bool) -> list[int | None]:
    """Each row's slot, if it has but one, or if the rows can run forward in time in just one way.

    Rows that could as well run backward settle nothing.
    """
    step = int(strictly)
    mirrored = {options: [-n for n in reversed(options)] for options in set(map(tuple, choices))}
    negated: list[Sequence[int]] = [mirrored[tuple(options)] for options in choices]
    earliest, latest = _earliest(choices, step), _earliest(negated[::-1], step)
    could_run_backward = _earliest(negated, step) is not None
    # Two rows of one time are the same pair read either way, so only several times can mislead.
    if earliest is None or latest is None or (could_run_backward and len(mirrored) > 1):
        return [options[0] if len(options) == 1 else None for options in choices]
    return [low if low == -high else None for low, high in zip(earliest, latest[::-1], strict=True)]


def _earliest(choices: list[Sequence[int]], step: int) -> list[int] | None:
    picked: list[int] = []
    for options in choices:
        index = bisect_left(options, picked[-1] + step) if picked else 0
        if index == len(options):
            return None
        picked.append(options[index])
    return picked
