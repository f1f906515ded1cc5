"""Reads the European register of market participants from a spreadsheet."""

import re
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from portal import codes
from portal.errors import Invalid
from portal.spreadsheets.grid import shown
from portal.spreadsheets.headings import Column
from portal.spreadsheets.reading import read_table
from portal.validation import one_line

ACER_CODE, NAME, EIC = "ACER code", "name", "EIC"
COLUMNS = (
    Column(ACER_CODE, ("ACER", "ACE", "ACER registration code", "ACER ID")),
    Column(
        NAME,
        ("market participant", "market participant name", "MP name", "company", "company name"),
    ),
    Column(EIC, ("EIC code", "EIC codes", "Energy Identification Code")),
)


class Entry(NamedTuple):
    acer_code: str
    name: str
    eic: str


def read_register(content: bytes) -> list[Entry]:
    table = read_table(content, COLUMNS)
    entries: set[Entry] = set()
    for row in table.rows:
        code, name = table.text(row, ACER_CODE), table.text(row, NAME)
        eics = _eics(table.text(row, EIC, required=False) or "")
        try:
            code = code and codes.read_acer_code(code)
        except ValidationError as error:
            table.fault(row, ACER_CODE, f"“{shown(code)}”. {error.messages[0]}")
        if code and name:
            entries.update(Entry(code, one_line(name), eic) for eic in eics or [""])
    table.refuse_faults()
    if not entries:
        raise Invalid.at("file", _("The file lists no market participant."), code="empty_file")
    return sorted(entries)


def _eics(text: str) -> list[str]:
    """ACER does not verify this field, so what cannot be an EIC counts as none."""
    found: list[str] = []
    for part in re.split(r"[,;|/\n]", text.upper()):
        joined = "".join(part.split())
        found += [joined] if len(joined) == codes.EIC_LENGTH else part.split()
    return [eic for eic in found if re.fullmatch(r"[A-Z0-9-]{16}", eic)]
