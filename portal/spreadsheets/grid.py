"""What every format is read into: sheets of numbered rows of cells."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _

from portal.errors import Invalid

_ERROR = re.compile(r"#[^\W\d_][\w/¡¿ ]*[!?]|#N/?[ADV]|#{3,}|Err:\d{3}")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff\xad"))


@dataclass(frozen=True)
class Broken:
    """A cell that is not empty and has no value: an error, or a formula never calculated."""

    unsaved: bool = False


Cell = str | int | float | bool | datetime | date | time | timedelta | Broken | None


class CellError(ValueError):
    """A cell cannot be read as what was asked for. The message does not name its place."""

    def __init__(self, message: str, code: str = "invalid") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Row:
    """`number` counts from 1, as the file's author sees it. An empty cell is `None`."""

    number: int
    cells: tuple[Cell, ...]
    fields: int = 0  # of a line of text, the empty ones at its end included

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. Only a text file has a `separator` and an `encoding`."""

    name: str
    rows: list[Row]
    separator: str = ""
    encoding: str = ""
    encoding_is_inferred: bool = False


def tidy_row(number: int, values: Iterable[Cell]) -> Row | None:
    """The row with its text trimmed, or `None` if it is empty."""
    cells = tuple(_tidy(value) if isinstance(value, str) else value for value in values)
    return Row(number, cells) if any(cell is not None for cell in cells) else None


def _tidy(text: str) -> str | None:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip() or None


def require_value(cell: Cell) -> None:
    """Raise `CellError` for a cell that is empty or broken."""
    if cell is None:
        raise CellError(_("the cell is empty."), "required")
    if isinstance(cell, Broken) and cell.unsaved:
        raise CellError(
            _("the formula has no saved value. Recalculate the file and save it as xlsx."),
            "formula_without_value",
        )
    if isinstance(cell, Broken) or (
        isinstance(cell, str) and len(cell) < 20 and _ERROR.fullmatch(cell)
    ):
        raise CellError(_("the cell holds an error, such as #N/A."), "error_cell")


def shown(cell: Cell) -> str:
    """A cell's value, short enough to quote in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(cell)[:61])
    return text if len(text) <= 60 else text[:59] + "…"


def unreadable(message: str = "") -> Invalid:
    message = message or _("The file is damaged. Save it again as xlsx or CSV.")
    return Invalid.at("file", message, code="unreadable")


def unsupported() -> Invalid:
    message = _("This is not a CSV, TSV, xlsx, xls or ods file. Save it as one of those.")
    return Invalid.at("file", message, code="unsupported_format")
