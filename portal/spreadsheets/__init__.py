"""The one reader and writer of spreadsheets. Exports are in `portal.spreadsheets.writing`.

table = read_table(content, [Column("name", ["label"]), Column("capacity", units=["MW"])])
points = [(table.text(row, "name"), table.integer(row, "capacity")) for row in table.rows]
table.refuse_faults()
"""

from portal.spreadsheets.grid import Cell, CellError, Row
from portal.spreadsheets.headings import Column, Heading
from portal.spreadsheets.numbers import read_decimal, read_integer, read_text
from portal.spreadsheets.reading import read_table
from portal.spreadsheets.slot_finder import SLOT_COLUMNS
from portal.spreadsheets.slots import read_slot_values, resolve_slots
from portal.spreadsheets.tables import Table
from portal.spreadsheets.times import read_date, read_instant

__all__ = [
    "SLOT_COLUMNS",
    "Cell",
    "CellError",
    "Column",
    "Heading",
    "Row",
    "Table",
    "read_date",
    "read_decimal",
    "read_instant",
    "read_integer",
    "read_slot_values",
    "read_table",
    "read_text",
    "resolve_slots",
]
