"""An auction's bid template: a row for each slot, with price and quantity pairs across."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from portal.periods import Slot
from portal.spreadsheets.times import local_time
from portal.spreadsheets.writing import HEADING_FILL, HEADING_FONT, make_cell, workbook_bytes

MIN_PAIRS = 5
SPARE_PAIRS = 2

_HEADER_ROW = 5
# Headings and the code's label are part of the file format, so they are not translated.
_FIXED = {"Slot": 13, "Start": 23, "End": 23, "Offered (MW)": 11}
# Excel saves CSV as displayed: these formats neither round a figure nor group its digits.
_PRICE_FORMAT, _QUANTITY_FORMAT = "0.00########", "General"

_GIVEN = PatternFill("solid", fgColor="EEF2F7")
_BAND = PatternFill("solid", fgColor="F8FAFC")
_HAIR, _RULE = Side("thin", color="DDE3EA"), Side("thin", color="8FA0B5")
_BORDERS = {
    (opens_hour, opens_pair): Border(
        top=_RULE if opens_hour else _HAIR, left=_RULE if opens_pair else _HAIR
    )
    for opens_hour in (False, True)
    for opens_pair in (False, True)
}


def write_template(
    *,
    code: str,
    slots: Sequence[Slot],
    zone: ZoneInfo,
    offered: Sequence[int],
    bids: Sequence[tuple[int, int, int]] = (),
    currency: str = "EUR",
) -> bytes:
    """An xlsx file, filled in with `bids`: slot, price in cents, MW.

    `offered` has a figure for each slot, or is empty while the offer is not known.
    """
    figures: defaultdict[int, list[Decimal | int]] = defaultdict(list)
    for number, cents, quantity in bids:
        figures[number] += [Decimal(cents).scaleb(-2), quantity]
    pairs = max([MIN_PAIRS, *(len(row) // 2 + SPARE_PAIRS for row in figures.values())])

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Tieline"
    workbook.properties.title = code
    sheet = workbook.create_sheet("Bids")
    _lay_out(sheet, pairs, last_row=_HEADER_ROW + len(slots))
    _write_title(sheet, code)
    _write_header(sheet, pairs, currency)
    offers: Sequence[int | None] = offered or [None] * len(slots)
    for slot, offer in zip(slots, offers, strict=True):
        given = [slot.number, local_time(slot.start, zone), local_time(slot.end, zone), offer]
        blanks = [None] * (2 * pairs - len(figures[slot.number]))
        opens_hour = slot.start.astimezone(zone).minute == 0
        _write_slot(sheet, [*given, *figures[slot.number], *blanks], opens_hour=opens_hour)
    return workbook_bytes(workbook)


def _lay_out(sheet: Any, pairs: int, *, last_row: int) -> None:
    for column, width in enumerate([*_FIXED.values(), *[12] * 2 * pairs], start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.row_dimensions[1].height = 26
    sheet.row_dimensions[_HEADER_ROW].height = 34
    sheet.freeze_panes = f"{get_column_letter(len(_FIXED) + 1)}{_HEADER_ROW + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    sheet.page_setup.orientation = "landscape"

    rules = [
        ("decimal", "0", _("A price is a number from 0, with at most two decimals.")),
        ("whole", "1", _("A quantity is a whole number of MW, from 1.")),
    ]
    for position, (kind, least, message) in enumerate(rules, start=1):
        rule = DataValidation(
            kind, least, operator="greaterThanOrEqual", error=message, showErrorMessage=True
        )
        rule.allow_blank = True
        for pair in range(pairs):
            letter = get_column_letter(len(_FIXED) + 2 * pair + position)
            rule.add(f"{letter}{_HEADER_ROW + 1}:{letter}{last_row}")
        sheet.data_validations.append(rule)


def _write_title(sheet: Any, code: str) -> None:
    title = make_cell(sheet, _("Bids"))
    title.font = Font(name="Calibri", size=16, bold=True, color="1F3A5F")
    label, value = make_cell(sheet, "Auction code"), make_cell(sheet, code)
    value.font = Font(name="Calibri", size=11, bold=True)
    advice = make_cell(
        sheet,
        _(
            "Enter a price and a quantity for each bid, and leave the other cells empty. "
            "A price of 0 is a bid. Uploading this file replaces all your bids in this auction."
        ),
    )
    label.font = advice.font = Font(name="Calibri", size=11, color="55657A")
    for row in ([title], [label, value], [advice], []):
        sheet.append(row)


def _write_header(sheet: Any, pairs: int, currency: str) -> None:
    names = list(_FIXED)
    for number in range(1, pairs + 1):
        names += [f"Price {number} ({currency}/MWh)", f"Quantity {number} (MW)"]
    cells = [make_cell(sheet, name) for name in names]
    for cell in cells:
        cell.font, cell.fill = HEADING_FONT, HEADING_FILL
        cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
    sheet.append(cells)


def _write_slot(sheet: Any, values: Sequence[object], *, opens_hour: bool) -> None:
    cells = [make_cell(sheet, value) for value in values]
    cells[0].alignment = Alignment(horizontal="center")
    for index, cell in enumerate(cells, start=-len(_FIXED)):
        is_price = index >= 0 and index % 2 == 0
        cell.border = _BORDERS[opens_hour, is_price]
        if index < 0:
            cell.fill = _GIVEN
            continue
        cell.number_format = _PRICE_FORMAT if is_price else _QUANTITY_FORMAT
        if index // 2 % 2:
            cell.fill = _BAND
    sheet.append(cells)
