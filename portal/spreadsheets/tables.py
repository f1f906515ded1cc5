"""A table's rows read cell by cell, with every fault noted at its row and column."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from typing import TypeVar

from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from portal.errors import Fault, refuse_faults
from portal.spreadsheets import limits
from portal.spreadsheets.charsets import misspelt_words
from portal.spreadsheets.grid import Cell, CellError, Row, Sheet, shown
from portal.spreadsheets.headings import Column, Heading
from portal.spreadsheets.numbers import read_decimal, read_integer, read_text

T = TypeVar("T")

_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]{1,2}(?![0-9])")


@dataclass
class Table:
    """The rows below a header.

    A column is named by its key, or by one of its `headings` if it is repeated. A reading method
    gives `None` for a cell that it cannot read, and notes the fault; `refuse_faults` then raises
    them all.
    """

    sheet: Sheet
    columns: dict[str, Column]
    header: Row
    headings: dict[str, list[Heading]]
    preamble: list[Row]
    rows: list[Row]
    faults: list[Fault] = field(default_factory=list)
    slot_by_row: dict[int, int] = field(default_factory=dict)  # for faults to name

    def has(self, key: str) -> bool:
        return key in self.headings

    def heading(self, column: str | Heading) -> Heading | None:
        if isinstance(column, Heading):
            return column
        return self.headings[column][0] if self.has(column) else None

    def cell(self, row: Row, column: str | Heading) -> Cell:
        heading = self.heading(column)
        return row.at(heading.index) if heading else None

    def read(
        self, row: Row, column: str | Heading, reader: Callable[[Cell], T], *, required: bool = True
    ) -> T | None:
        cell = self.cell(row, column)
        if cell is None and not required:
            return None
        try:
            return reader(cell)
        except CellError as error:
            self.fault(row, column, str(error), error.code)
            return None

    def text(self, row: Row, column: str | Heading, *, required: bool = True) -> str | None:
        text = self.read(row, column, read_text, required=required)
        if text and self.sheet.encoding_is_inferred and misspelt_words(text):
            cause = _("the letters of “%(value)s” look garbled. Save the file as CSV UTF-8.")
            self.fault(row, column, cause % {"value": shown(text)}, "unknown_encoding")
            return None
        return text

    def integer(self, row: Row, column: str | Heading, *, required: bool = True) -> int | None:
        reader = partial(read_integer, units=self._column(column).units)
        return self.read(row, column, reader, required=required)

    def decimal(
        self, row: Row, column: str | Heading, *, required: bool = True, units: Collection[str] = ()
    ) -> Decimal | None:
        """`units` replace the column's, where they differ from row to row."""
        units = units or self._column(column).units
        reader = partial(read_decimal, units=units, point_is_decimal=self.point_is_decimal)
        return self.read(row, column, reader, required=required)

    @cached_property
    def point_is_decimal(self) -> bool:
        """Only a comma-separated file without decimal commas says what its points mean."""
        cells = (
            self.cell(row, heading)
            for headings in self.headings.values()
            for heading in headings
            for row in self.rows
        )
        return self.sheet.separator == "," and not any(
            _DECIMAL_COMMA.search(str(cell)) for cell in cells
        )

    def fault(
        self, row: Row, column: str | Heading | int | None, cause: str, code: str = "invalid"
    ) -> None:
        """Note a fault of a cell or, without a column, of a row. An `int` counts from 0."""
        where: dict[str, int | str] = {"row": row.number}
        if row.number in self.slot_by_row:
            where["slot"] = self.slot_by_row[row.number]
        heading = self.heading(column) if isinstance(column, str | Heading) else None
        index = heading.index if heading else column
        place = _("Row %(row)d") % where
        if isinstance(index, int):
            where["column"] = get_column_letter(index + 1)
            place = _("Row %(row)d, column %(column)s") % where
        if heading:
            place += f" ({shown(heading.text)})"
        self.faults.append(Fault("file", f"{place}: {cause}", code, where))
        if len(self.faults) >= limits.MAX_FAULTS:
            self.refuse_faults()

    def refuse_faults(self) -> None:
        refuse_faults(sorted(self.faults, key=lambda fault: int(fault.where.get("row", 0))))

    def _column(self, column: str | Heading) -> Column:
        if isinstance(column, str):
            return self.columns[column]
        return next(self.columns[key] for key, found in self.headings.items() if column in found)
