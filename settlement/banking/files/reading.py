"""Tells a statement's format by its content."""

import codecs
import re

from django.conf import settings
from django.utils.translation import gettext as _

from portal.errors import Refusal
from portal.spreadsheets.charsets import decode
from settlement.banking.files import camt, swift
from settlement.banking.files.content import Content, broken

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso-8859|windows)-[0-9]+)["']""", re.I)


def read_statements(content: bytes) -> list[Content]:
    """Every statement in the file. Raises `Invalid` at `file` if any of it cannot be read."""
    if len(content) > settings.MAX_UPLOAD_BYTES:
        message = _("A file may be at most %d MB.") % (settings.MAX_UPLOAD_BYTES >> 20)
        raise broken(message, "too_large")
    if not content.strip():
        raise broken(_("The file is empty."), "empty")
    if content.startswith((b"PK\x03\x04", b"%PDF-")):
        message = _("This is an archive, a workbook or a PDF. Upload the camt.053 or MT940 file.")
        raise broken(message, "wrong_type")
    text = _decoded(content).lstrip("\ufeff").rstrip("\x00\x1a")
    if text.lstrip().startswith("<"):
        statements = camt.read(text)
    elif swift.is_mt940(text):
        statements = swift.read(text)
    else:
        raise broken(_("The file is neither a camt.053 nor an MT940 statement."), "wrong_type")
    if not statements:
        raise broken(_("The file holds no statement."), "empty")
    return statements


def _decoded(content: bytes) -> str:
    declared = _DECLARED.match(content[:200])
    try:
        return decode(content, codecs.lookup(declared[1].decode()).name if declared else "")[0]
    except (Refusal, LookupError):
        message = _(
            "The file is not text, or its encoding is damaged. Fetch it from the bank again."
        )
        raise broken(message) from None
