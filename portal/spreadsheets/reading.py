"""From an upload's bytes to its table. The format is told by the content, never by the name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from portal.errors import Invalid
from portal.spreadsheets import limits
from portal.spreadsheets.delimited import TextFile
from portal.spreadsheets.grid import Row, Sheet, shown
from portal.spreadsheets.headings import Column, Heading
from portal.spreadsheets.tables import Table
from portal.spreadsheets.workbooks import is_workbook, read_workbook

Found = dict[str, list[Heading]]

_NO_UNIT = {None, "-", "–", "[-]", "#", "hh:mm"}
_REMARKS = Column(
    "note",
    ("notes", "comment", "comments", "remark", "remarks", "bemerkung", "kommentar", "commentaire"),
)
_SPLIT_NUMBER = re.compile(r"-?[0-9]+,[0-9]{1,2}")
_FIGURE = re.compile(r"[0-9]+(\.[0-9]+)?")


def read_table(content: bytes, columns: Sequence[Column], *, encoding: str = "") -> Table:
    """The one table in the file that has the required columns. Other columns are ignored.

    Raises `Invalid` or `TooLarge`. Faults of single rows wait in the table, so finish with
    `table.refuse_faults()`. `encoding` is for a text file without a byte-order mark.
    """
    limits.check_size(content)
    sheets = read_workbook(content) if is_workbook(content) else [_text(content, columns, encoding)]
    if not any(sheet.rows for sheet in sheets):
        raise Invalid.at("file", _("The file is empty."), code="empty_file")

    searched = [(sheet, *_best_header(sheet.rows, columns)) for sheet in sheets]
    complete = [entry for entry in searched if not _missing(entry[2], columns) and entry[2]]
    if not complete:
        closest = max((found for _sheet, _position, found in searched), key=len)
        names = [column.key for column in _missing(closest, columns) or columns]
        message = _("The file has no header row with the columns it needs. Missing: %(names)s.")
        raise Invalid.at("file", message % {"names": ", ".join(names)}, code="missing_column")
    if len(complete) > 1:
        names = [f"“{shown(sheet.name)}”" for sheet, _position, _found in complete]
        message = _("The sheets %(names)s each hold such a table. Delete or hide all but one.")
        raise Invalid.at("file", message % {"names": ", ".join(names)}, code="several_tables")
    return _table(*complete[0], columns)


def _text(content: bytes, columns: Sequence[Column], encoding: str) -> Sheet:
    """Split by the separator that reveals the header: titles and decimal commas mislead counts."""
    file = TextFile(content, encoding)

    def merit(separator: str) -> tuple[int, int]:
        return _merit(_best_header(file.opening(separator), columns)[1], columns)

    return file.sheet(max(file.separators, key=merit))


def _best_header(rows: Sequence[Row], columns: Sequence[Column]) -> tuple[int, Found]:
    """The first row with all the required columns; failing that, the closest."""
    best: tuple[int, Found] = (0, {})
    for position, row in enumerate(rows[: limits.MAX_HEADER_ROW]):
        found = _headings(row, columns)
        if _merit(found, columns) > _merit(best[1], columns):
            best = (position, found)
        if len(found) > 1 and not _missing(found, columns):
            break
    return best


def _merit(found: Found, columns: Sequence[Column]) -> tuple[int, int]:
    return -len(_missing(found, columns)), len(found)


def _missing(found: Found, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.required and column.key not in found]


def _headings(row: Row, columns: Sequence[Column]) -> Found:
    found: Found = {}
    for index, cell in enumerate(row.cells):
        heading = Heading.parse(cell, index)
        for column in columns:
            if heading and heading.name in column.names:
                found.setdefault(column.key, []).append(heading)
                break
    return found


def _table(sheet: Sheet, position: int, found: Found, columns: Sequence[Column]) -> Table:
    header, preamble, rows = sheet.rows[position], sheet.rows[:position], sheet.rows[position + 1 :]
    if preamble:
        header, found = _with_headings_above(header, found, preamble[-1], columns)
    if rows and _holds_units(rows[0]):
        found = {key: [_with_unit(h, rows[0]) for h in group] for key, group in found.items()}
        rows = rows[1:]
    rows = [row for row in rows if row.cells != header.cells]
    table = Table(sheet, {column.key: column for column in columns}, header, found, preamble, rows)
    _check_headings(table)
    table.refuse_faults()
    _check_rows_fit(table)
    return table


def _with_headings_above(
    header: Row, found: Found, above: Row, columns: Sequence[Column]
) -> tuple[Row, Found]:
    """In a header of two rows, a heading merged over both is stored in the upper one."""
    cells = list(header.cells)
    for key, headings in _headings(above, columns).items():
        index = headings[0].index
        if key not in found and index < len(cells) and cells[index] is None:
            cells[index] = headings[0].text
    merged = replace(header, cells=tuple(cells))
    return merged, _headings(merged, columns)


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell not in _NO_UNIT]
    return bool(cells) and all(
        heading and heading.is_only_a_unit for heading in map(Heading.parse, cells)
    )


def _with_unit(heading: Heading, units: Row) -> Heading:
    below = Heading.parse(units.at(heading.index))
    if not below:
        return heading
    return replace(heading, units=heading.units | below.units, zones=heading.zones + below.zones)


def _check_headings(table: Table) -> None:
    for key, headings in table.headings.items():
        column = table.columns[key]
        if len(headings) > 1 and not column.repeated:
            cause = _("“%(other)s” gives the %(key)s too. Keep one of the two columns.")
            cause %= {"other": shown(headings[0].text), "key": key}
            table.fault(table.header, headings[1], cause, "duplicate_column")
        for heading in headings:
            if not column.accepts_units(heading):
                cause = _("the values must be in %(units)s, and are not converted.")
                cause %= {"units": "/".join(list(column.units)[:2])}
                table.fault(table.header, heading, cause, "wrong_unit")


def _check_rows_fit(table: Table) -> None:
    """A value under no heading is a lost figure, or shows that a separator split a value.

    Words beside the table are only notes, unless commas separate it. So is all to its left.
    """
    known = {heading.index for group in table.headings.values() for heading in group}
    by_commas = table.sheet.separator == ","
    cause = _("this value stands under no heading.")
    if by_commas:
        cause = _("the row has a value too many. If one has a comma in it, put it in quotes.")
    left_out = _may_be_left_out(table) if by_commas else set()
    for row in table.rows:
        # A decimal comma may push the last figure into a column that is otherwise ignored.
        pushed = by_commas and row.fields > table.header.fields
        for index, cell in enumerate(row.cells[min(known) :], start=min(known)):
            if cell is None or index in known:
                continue
            is_words = isinstance(cell, str) and any(char.isalpha() for char in cell)
            unheaded = table.header.at(index) is None
            spilt = index in left_out and _may_have_spilt(row, index, known)
            if spilt or (unheaded and by_commas) or ((unheaded or pushed) and not is_words):
                table.fault(row, index, cause, "stray_value")
                break


def _may_be_left_out(table: Table) -> set[int]:
    """The columns that a typed row may end before: remarks, and all that some row does lack."""
    remarks = _headings(table.header, [_REMARKS]).get(_REMARKS.key, [])
    shortest = min((row.fields for row in table.rows), default=0)
    return {*(heading.index for heading in remarks), *range(shortest, table.header.fields)}


def _may_have_spilt(row: Row, index: int, known: set[int]) -> bool:
    """Whether `12,50,10` may be a price, a quantity and no note."""
    pairs = (f"{row.at(left)},{row.at(left + 1)}" for left in known if left < index)
    return bool(_FIGURE.fullmatch(str(row.at(index)))) and any(map(_SPLIT_NUMBER.fullmatch, pairs))
