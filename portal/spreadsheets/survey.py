"""What is learnt of a workbook before calamine opens it.

Calamine allocates the whole rectangle around a sheet's values, and reports error cells and
formulas without a value as empty, and 5% as 0.05. A survey bounds the first and finds the others.
"""

import re
from dataclasses import dataclass, field

from portal.spreadsheets import limits
from portal.spreadsheets.grid import Broken

PERCENT_FORMATS = frozenset({9, 10})  # Excel's own, by number
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def is_percent_format(code: str) -> bool:
    return "%" in _LITERAL.sub("", code)


@dataclass
class Survey:
    """For each sheet, in the workbook's order, its odd cells by row and column from 1."""

    broken: list[dict[tuple[int, int], Broken]] = field(default_factory=list)
    percentages: list[set[tuple[int, int]]] = field(default_factory=list)
    _rows: int = 0
    _columns: int = 0
    _earlier_cells: int = 0

    def start_sheet(self) -> None:
        self._earlier_cells += self._rows * self._columns
        self._rows = self._columns = 0
        self.broken.append({})
        self.percentages.append(set())
        limits.check_sheet_count(len(self.broken))

    def note(
        self, row: int, column: int, broken: Broken | None = None, *, percentage: bool = False
    ) -> None:
        """Record a cell that is not empty."""
        if row < 1 or column < 1:
            raise ValueError("a cell lies before A1")
        if row > self._rows or column > self._columns:
            self._rows, self._columns = max(row, self._rows), max(column, self._columns)
            limits.check_extent(self._rows, self._columns)
            limits.check_cell_count(self._earlier_cells + self._rows * self._columns)
        if broken:
            self.broken[-1][row, column] = broken
        if percentage:
            self.percentages[-1].add((row, column))
