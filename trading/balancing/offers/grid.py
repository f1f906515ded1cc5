"""The offers page's grid: text by period, as it is shown and as it comes back."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import msgspec
from django.utils.translation import gettext as _

from portal.errors import Fault, Invalid, refuse_faults
from portal.periods import Slot
from portal.spreadsheets import Cell, CellError, read_decimal
from trading.balancing.offers.files import read_flag
from trading.balancing.offers.operations import in_period
from trading.balancing.offers.queries import Entries, Sheet
from trading.mechanisms.balancing import MAX_STEPS, Entered

FIELDS = Entered._fields
Texts = dict[int, list[list[str]]]
"""By period: for each step, its quantity, price and whether it is indivisible."""

_BLANK = [["", "", ""]] * MAX_STEPS


class GridCell(NamedTuple):
    step: int
    field: str
    value: str
    saved: str
    is_wrong: bool


class GridRow(NamedTuple):
    period: Slot
    is_editable: bool
    cells: list[GridCell]


def texts(entries: Entries) -> Texts:
    def cells(step: Entered) -> list[str]:
        return [f"{step.quantity:f}", f"{step.price:f}", "yes" if step.indivisible else ""]

    return {n: [*map(cells, steps), *_BLANK][:MAX_STEPS] for n, steps in entries.items()}


def posted(periods: str, cells: str) -> Texts:
    """`periods` names the rows that the page had open, since a gate may have closed meanwhile."""
    try:
        numbers = msgspec.json.decode(f"[{periods}]", type=list[int])
        rows = dict(zip(numbers, msgspec.json.decode(cells, type=list[list[str]]), strict=True))
    except (msgspec.DecodeError, ValueError):
        rows = {}
    if not rows or any(len(row) not in (2 * MAX_STEPS, 3 * MAX_STEPS) for row in rows.values()):
        raise Invalid(_("The grid did not arrive whole. Load the page again."))

    def steps(row: list[str], width: int) -> list[list[str]]:
        return [[*map(str.strip, row[at : at + width]), ""][:3] for at in range(0, len(row), width)]

    return {number: steps(row, len(row) // MAX_STEPS) for number, row in rows.items()}


def read(sheet: Sheet, typed: Texts) -> Entries:
    entries: Entries = {}
    faults = []
    readers: list[Callable[[Cell], Any]] = [read_decimal, read_decimal, read_flag]
    for number, steps in typed.items():
        period, entries[number] = sheet.where.period(number), []
        last = max((index for index, step in enumerate(steps, 1) if any(step)), default=0)
        for index, step in enumerate(steps[:last], 1):
            values: list[Any] = []
            for field, reader, text in zip(FIELDS, readers, step, strict=True):
                try:
                    values.append(reader(text or None))
                except CellError as error:
                    message = _("Step %(step)d, %(field)s: %(cause)s")
                    message %= {"step": index, "field": field, "cause": error}
                    fault = Fault(field, message, error.code, {"step": index})
                    faults.append(in_period(period, fault))
            if len(values) == len(FIELDS):
                entries[number].append(Entered(*values))
    refuse_faults(faults)
    return entries


def rows(
    sheet: Sheet, saved: Texts, draft: Texts, editable: Sequence[Slot], faults: Iterable[Fault]
) -> list[GridRow]:
    wrong = {(fault.where.get("period"), fault.where.get("step"), fault.field) for fault in faults}
    fields = FIELDS[: 3 if sheet.allows_indivisible else 2]
    found = []
    for period in sheet.where.periods:
        stands, is_editable = saved.get(period.number, _BLANK), period in editable
        shown = draft.get(period.number, stands) if is_editable else stands
        cells = [
            GridCell(
                n + 1, field, shown[n][i], stands[n][i], (period.number, n + 1, field) in wrong
            )
            for n in range(MAX_STEPS)
            for i, field in enumerate(fields)
        ]
        found.append(GridRow(period, is_editable, cells))
    return found
