"""CSV and TSV: their separator and their rows."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from portal.errors import Fault, Invalid
from portal.spreadsheets import limits
from portal.spreadsheets.charsets import CODE_PAGES, decode
from portal.spreadsheets.grid import Row, Sheet, tidy_row, unsupported

SEPARATORS = "\t;,|"

_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[\t;, ]*(?=[\r\n]|$)', re.IGNORECASE)
_OTHER_FORMAT = re.compile(r"\s*(%PDF|<[?!]|<html|<table|\{\\rtf|\[?\s*\{\s*\")", re.IGNORECASE)
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_SAMPLE_LENGTH = 200_000


class TextFile:
    """A decoded file, which its caller may split by any of its likely `separators`."""

    def __init__(self, content: bytes, encoding: str = "") -> None:
        text, self.encoding = decode(content, encoding)
        self.guessed = not encoding and self.encoding in CODE_PAGES
        text = text.lstrip("\ufeff").rstrip("\x00\x1a")
        if _OTHER_FORMAT.match(text[:1000]) or _BINARY.search(text):
            raise unsupported()
        if declared := _DECLARATION.match(text):
            self.text, self.separators = text[declared.end() :], [declared[1]]
            if declared[1] in '" ':
                raise unsupported()
        else:
            self.text, self.separators = text, list(SEPARATORS)

    def opening(self, separator: str) -> list[Row]:
        """The rows among which a header may stand, read leniently."""
        rows: list[Row] = []
        reader = csv.reader(
            io.StringIO(self.text[:_SAMPLE_LENGTH], newline=""),
            delimiter=separator,
            skipinitialspace=True,
        )
        with suppress(csv.Error):  # reading the whole sheet reports it
            tidied = (tidy_row(reader.line_num, cells[: limits.MAX_COLUMNS]) for cells in reader)
            rows.extend(islice(filter(None, tidied), limits.MAX_HEADER_ROW))
        return rows

    def sheet(self, separator: str) -> Sheet:
        # Strict parsing, which notices a stray quote, would also refuse padding after a quote.
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', self.text)
        return Sheet("", list(_rows(text, separator)), separator, self.encoding, self.guessed)


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    number, width = 1, 1
    try:
        for cells in reader:
            fields = len(cells)
            # Excel pads a file with separators as far as its cells are formatted.
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                width = max(width, len(cells))
                limits.check_extent(number, width)
                if max(map(len, cells)) > limits.MAX_CELL_LENGTH:
                    raise csv.Error
                if row := tidy_row(number, cells):
                    yield Row(number, row.cells, fields)
            number = reader.line_num + 1
    except csv.Error:
        message = _(
            "Row %(row)d: a quotation mark is misplaced or never closed, or a cell is longer "
            "than %(limit)d characters."
        ) % {"row": number, "limit": limits.MAX_CELL_LENGTH}
        fault = Fault("file", message, "unreadable", {"row": number})
        raise Invalid(message, faults=[fault]) from None
