"""Reads the visible sheets of xlsx, xls and ods files."""

import json
import struct
import subprocess
import sys
import zipfile
import zlib
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _

from portal.spreadsheets import decoder, limits
from portal.spreadsheets.grid import Broken, Cell, Row, Sheet, tidy_row, unreadable
from portal.spreadsheets.numbers import FLOAT_DIGITS, FLOAT_PLACES
from portal.spreadsheets.survey_xls import survey_xls
from portal.spreadsheets.survey_zip import survey_zip

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_DAMAGE = (
    ValueError,
    LookupError,
    EOFError,
    OverflowError,
    RuntimeError,  # zipfile's, for an encrypted member or a feature that it lacks
    ExpatError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        survey = survey_zip(content) if content.startswith(_ZIP) else survey_xls(content)
        return [
            Sheet(name, _rows(values, survey.broken[index], survey.percentages[index]))
            for index, name, values in _decode(content)
        ]
    except _DAMAGE as error:
        raise unreadable() from error


def _decode(content: bytes) -> Any:
    bounds = [str(limits.MAX_DECODER_BYTES), str(limits.MAX_EXPANDED_BYTES)]
    try:
        done = subprocess.run(
            [sys.executable, "-P", decoder.__file__, *bounds],
            input=content,
            capture_output=True,
            timeout=limits.MAX_DECODER_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise limits.too_large(
            _("The file takes too long to read. Save the table alone in a new file.")
        ) from None
    if done.returncode == decoder.TOO_LARGE:
        raise limits.expands_too_far()
    if done.returncode:
        raise ValueError(done.stderr.decode(errors="replace")[-500:])
    return json.loads(done.stdout)


def _rows(
    values: list[list[Any]],
    broken: dict[tuple[int, int], Broken],
    percentages: set[tuple[int, int]],
) -> list[Row]:
    grid: defaultdict[int, list[Cell]] = defaultdict(list)
    for number, row in enumerate(values, start=1):
        grid[number] = [_untagged(*cell) if isinstance(cell, list) else cell for cell in row]
    for number, column in percentages:
        if column <= len(grid[number]):
            grid[number][column - 1] = _as_percentage(grid[number][column - 1])
    for (number, column), cell in broken.items():
        cells = grid[number]
        cells.extend([None] * (column - len(cells)))
        cells[column - 1] = cell
    return list(filter(None, (tidy_row(number, grid[number]) for number in sorted(grid))))


def _as_percentage(cell: Cell) -> Cell:
    """The text that its author typed, so that only a column in per cent takes it."""
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return cell
    digits = f"{Decimal(f'{cell:.{FLOAT_DIGITS}g}').scaleb(2):.{FLOAT_PLACES}f}".rstrip("0")
    # Three decimals could be read as a thousand.
    return f"{digits}0%" if len(digits.partition(".")[2]) == 3 else f"{digits.rstrip('.')}%"


def _untagged(kind: str, value: Any) -> Cell:
    if kind == "timedelta":
        return timedelta(seconds=value)
    if kind == "time":
        return time.fromisoformat(value)
    return date.fromisoformat(value) if kind == "date" else datetime.fromisoformat(value)
