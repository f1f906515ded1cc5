"""Exports as xlsx and CSV. No cell that is written here can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV_TYPE = "text/csv; charset=utf-8"

HEADING_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
HEADING_FILL = PatternFill("solid", fgColor="1F3A5F")

_EXCEL_DIGITS = 15
_ROWS_MEASURED = 200
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SIGN = "[=+\\-@\uff1d\uff0b\uff0d\uff20]"
_FORMULA = re.compile(rf"\s*{_SIGN}")
# Where the list separator is a semicolon, Excel ignores our quotes, and starts a new cell after
# each semicolon or line break inside a value.
_CELL_START = re.compile(rf'(?:^|(?<=[;\t\r\n]))(?=(?:[^\S\t\r\n]|")*{_SIGN})')
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_XLSX_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Comma-separated UTF-8, with the byte-order mark that Excel needs to read it as such."""
    output = io.StringIO()
    writer = csv.writer(output)
    for row in chain([header], rows):
        writer.writerow([_defused(_text(value)) for value in row])
    return output.getvalue().encode("utf-8-sig")


def write_xlsx(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = ""
) -> bytes:
    """One sheet, named `title`, whose first row is the header."""
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Tieline"
    workbook.properties.title = _text(title)
    sheet = workbook.create_sheet(sheet_name(title))
    sheet.freeze_panes = "A2"

    rest = iter(rows)
    first = list(islice(rest, _ROWS_MEASURED))
    for index, name in enumerate(header):
        lengths = [len(_text(row[index])) for row in first if index < len(row)]
        width = min(60, max([len(str(name)) + 2, *lengths]) + 2)
        sheet.column_dimensions[get_column_letter(index + 1)].width = width

    headings = [make_cell(sheet, name) for name in header]
    for cell in headings:
        cell.font, cell.fill = HEADING_FONT, HEADING_FILL
        cell.alignment = Alignment(vertical="center")
    sheet.append(headings)
    last_row = 1
    for row in chain(first, rest):
        sheet.append([make_cell(sheet, value) for value in row])
        last_row += 1
    if header:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{last_row}"
    return workbook_bytes(workbook)


def make_cell(sheet: Any, value: object) -> Any:
    """An openpyxl cell to append to `sheet`, in which text stays text."""
    if value is None or isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if isinstance(value, int | float | Decimal) and _fits_excel(number := Decimal(str(value))):
        cell = WriteOnlyCell(sheet, value)
        places = -int(number.as_tuple().exponent)
        cell.number_format = "0." + "0" * min(places, 30) if places > 0 else "0"
        return cell
    if isinstance(value, date) and not isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd"
        return cell
    # Instants are text too, because Excel's own have no offset.
    text = _text(value)
    cell = WriteOnlyCell(sheet, _XLSX_ESCAPE.sub("_x005F_", text))
    cell.data_type = "s"
    if _FORMULA.match(text):
        cell.quotePrefix = True  # stays text even after somebody edits the cell
    return cell


def sheet_name(title: str) -> str:
    """The nearest name that Excel allows a sheet."""
    name = " ".join(re.sub(r"[\\/*?:\[\]]", " ", _text(title)).split())
    return name[:31].strip("' ") or "Sheet1"


def workbook_bytes(workbook: Any) -> bytes:
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _fits_excel(number: Decimal) -> bool:
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    return number.is_finite() and len(digits) <= _EXCEL_DIGITS


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date):
        return value.isoformat()
    return _NOT_IN_XML.sub("\ufffd", str(value))


def _defused(text: str) -> str:
    return text if _NEGATIVE_NUMBER.fullmatch(text) else _CELL_START.sub("'", text)
