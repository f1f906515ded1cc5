"""Offers as spreadsheets: a row for each period with its steps across, or a row for each step."""

from collections import defaultdict
from typing import NamedTuple

from django.http import HttpResponse
from django.utils.translation import gettext as _

from portal.errors import Invalid
from portal.spreadsheets import (
    SLOT_COLUMNS,
    Cell,
    CellError,
    Column,
    Heading,
    Row,
    Table,
    read_table,
    resolve_slots,
)
from portal.spreadsheets.grid import shown
from portal.spreadsheets.times import local_time
from portal.web.downloads import table_download
from trading.balancing.offers.queries import Entries, Sheet, entries_of
from trading.mechanisms.balancing import MAX_STEPS, Entered

_PERIOD = ("period", "period no", "period number", "dispatch period", "isp")
_COLUMNS = [
    Column("quantity", ("level", "qty", "volume", "MW"), units=("MW",), repeated=True),
    Column("price", ("offer price",), units=("EUR", "MW", "MWh"), repeated=True),
    Column("indivisible", required=False, repeated=True),
    Column("step", ("step no", "step number"), required=False),
    Column("entity", ("entity code",), required=False),
    Column("product", required=False),
    Column("direction", required=False),
    Column("slot", (*SLOT_COLUMNS[0].aliases, *_PERIOD), required=False),
    *SLOT_COLUMNS[1:],
]
_YES = {"yes", "y", "x", "true", "1", "1.0", "wahr", "vrai", "vero"}
_NO = {"", "no", "n", "false", "0", "0.0", "falsch", "faux", "falso"}


class _StepColumns(NamedTuple):
    quantity: Heading
    price: Heading
    indivisible: Heading | None


class FileOffers(NamedTuple):
    entries: Entries
    rows: dict[tuple[int, int], int]
    """The file's row for each (period, step)."""


def template(sheet: Sheet, kind: str = "xlsx") -> HttpResponse:
    """A row for each period, with the offers that stand. Its headings are not translated."""
    names = ["Quantity {} (MW)", "Price {} (EUR/MW)"]
    names += ["Indivisible {}"] * sheet.allows_indivisible
    header = ["Entity", "Product", "Direction", "Period", "Start", "End"]
    header += [name.format(step + 1) for step in range(MAX_STEPS) for name in names]
    zone, standing = sheet.entity.area.market.zone, entries_of(sheet.versions().first())
    rows = []
    for period in sheet.where.periods:
        row: list[object] = [sheet.entity.code, sheet.product, sheet.direction, period.number]
        row += [local_time(period.start, zone), local_time(period.end, zone)]
        for step in standing.get(period.number, []):
            row += [step.quantity, step.price, "yes" if step.indivisible else None][: len(names)]
        rows.append(row + [None] * (len(header) - len(row)))
    return table_download(f"offers-{sheet}", header, rows, kind=kind)


def read_flag(cell: Cell) -> bool:
    word = "" if cell is None else str(cell).strip().casefold()
    if word not in _YES | _NO:
        raise CellError(_("write yes or no, not “%s”.") % shown(cell), "not_a_flag")
    return word in _YES


def read(content: bytes, sheet: Sheet) -> FileOffers:
    """A period whose row has no steps is withdrawn, and one without a row is left out."""
    table = read_table(content, _COLUMNS)
    columns = _step_columns(table)
    rows = [row for row in table.rows if _filled(table, row, columns) or _names_period(table, row)]
    _refuse_another_sheet(table, rows, sheet)
    periods = resolve_slots(
        table,
        rows,
        slots=sheet.where.periods,
        zone=sheet.entity.area.market.zone,
        one_row_each=len(columns) > 1,
    )
    found: defaultdict[int, dict[int, tuple[Entered, Row]]] = defaultdict(dict)
    for row in (row for row in rows if row.number in periods):
        steps = found[periods[row.number]]
        for number, each in _filled(table, row, columns):
            if len(columns) == 1:
                stated = table.integer(row, "step") if table.has("step") else None
                number = len(steps) + 1 if stated is None else stated
            if number in steps:
                cause = _("step %(step)d of this period is already in row %(row)d.")
                cause %= {"step": number, "row": steps[number][1].number}
                table.fault(row, None, cause, "duplicate_step")
            quantity, price = table.decimal(row, each.quantity), table.decimal(row, each.price)
            whole = each.indivisible and table.read(row, each.indivisible, read_flag)
            if quantity is not None and price is not None:
                steps[number] = Entered(quantity, price, bool(whole)), row
    table.refuse_faults()

    offers = FileOffers({}, {})
    for period, steps in found.items():
        offers.entries[period] = [steps[number][0] for number in sorted(steps)]
        offers.rows.update({(period, number): row.number for number, (_s, row) in steps.items()})
        if gap := next((n for n in range(1, len(steps) + 1) if n not in steps), None):
            cause = _("step %d is missing. Number the steps from 1, without gaps.") % gap
            table.fault(steps[max(steps)][1], None, cause, "missing_step")
    table.refuse_faults()
    if not offers.rows:
        message = _("The file holds no offer. To withdraw offers, empty them in the grid or API.")
        raise Invalid.at("file", message, code="empty")
    return offers


def _filled(table: Table, row: Row, columns: list[_StepColumns]) -> list[tuple[int, _StepColumns]]:
    return [
        (number, each)
        for number, each in enumerate(columns, 1)
        if table.cell(row, each.quantity) is not None
        or table.cell(row, each.price) is not None
        or (each.indivisible and str(table.cell(row, each.indivisible) or "").casefold() not in _NO)
    ]


def _names_period(table: Table, row: Row) -> bool:
    """Unlike a note below the table."""
    return any(str(table.cell(row, key))[0].isdigit() for key in ("slot", "start"))


def _step_columns(table: Table) -> list[_StepColumns]:
    """Each step's columns, by their numbers. A column that fits no step would lose an offer."""
    groups = [table.headings.get(key, []) for key in _StepColumns._fields]
    quantities, prices, flags = ({each.number or 1: each for each in group} for group in groups)
    numbers = range(1, len(quantities) + 1)
    known = {each.index for group in table.headings.values() for each in group}
    others = (Heading.parse(cell, n) for n, cell in enumerate(table.header.cells) if n not in known)
    if (
        sum(map(len, groups)) != len(quantities) + len(prices) + len(flags)
        or not set(flags) <= set(quantities) == set(prices) == set(numbers)
        or any(each and each.name.startswith(_StepColumns._fields) for each in others)
    ):
        cause = _(
            "the columns do not form steps. Name them Quantity 1, Price 1, Quantity 2, Price 2, "
            "and delete others with such names."
        )
        table.fault(table.header, None, cause, "unpaired_columns")
        table.refuse_faults()
    return [_StepColumns(quantities[n], prices[n], flags.get(n)) for n in numbers]


def _refuse_another_sheet(table: Table, rows: list[Row], sheet: Sheet) -> None:
    wanted: dict[str, list[str]] = {
        "entity": [sheet.entity.code],
        "product": [sheet.product],
        "direction": [sheet.direction, f"{sheet.direction}ward", f"{sheet.direction}wards"],
    }
    for row in rows:
        for key, names in wanted.items():
            named = table.text(row, key, required=False)
            if named and named.casefold() not in map(str.casefold, names):
                cause = _("this row is for “%(named)s”, but you are offering for “%(wanted)s”.")
                cause %= {"named": shown(named), "wanted": names[0]}
                table.fault(row, key, cause, f"other_{key}")
                table.refuse_faults()
