"""Small files in each format, and days to read them against."""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from portal import periods
from portal.errors import Invalid

ZONE = ZoneInfo("Europe/Zurich")


def day(year, month, number, minutes=15):
    bounds = periods.day_bounds(date(year, month, number), ZONE)
    return periods.slots(*bounds, minutes=minutes, zone=ZONE)


DAY, LONG_DAY, SHORT_DAY = day(2026, 12, 21), day(2026, 10, 25), day(2027, 3, 28)


def faults(read, *args, **options):
    """The code and row of each fault with which `read` refuses."""
    with pytest.raises(Invalid) as refusal:
        read(*args, **options)
    return [(fault.code, fault.where.get("row")) for fault in refusal.value.faults]


def xlsx(*sheets, hidden=()):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for index, rows in enumerate(sheets):
        sheet = workbook.create_sheet(f"S{index}")
        sheet.sheet_state = "hidden" if index in hidden else "visible"
        for row in rows:
            sheet.append(row)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def archive(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        for name, data in parts.items():
            target.writestr(name, data)
    return output.getvalue()


def patched(content, old, new, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert old.encode() in parts[part]
    return archive({**parts, part: parts[part].replace(old.encode(), new.encode())})


def ods_cell(value):
    if isinstance(value, bytes):
        return value.decode()
    if value is None:
        return "<table:table-cell/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    text = f"<text:p>{escape(str(value))}</text:p>"
    return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"


def ods(rows, after=""):
    """A cell given as bytes, and `after`, are raw XML."""
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, r))}</table:table-row>" for r in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S0">{body}{after}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def xls_cell(row, column, value):
    """A tuple is a record's type and what follows the cell's address in it."""
    address = struct.pack("<HHH", row, column, 0)
    if isinstance(value, tuple):
        return record(value[0], address + value[1])
    if isinstance(value, str):
        text = struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
        return record(0x204, address + text)
    return b"" if value is None else record(0x203, address + struct.pack("<d", value))


def xls(rows, after=b"", *, name="Workbook", small=False, styles=b""):
    """One sheet in a compound file; `small` keeps it in the mini stream, as LibreOffice does."""

    def opening(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def book(offset):
        sheet = record(0x85, struct.pack("<IBBBB", offset, 0, 0, 2, 0) + b"S0")
        return opening(5) + styles + sheet + record(0x0A)

    def entry(text, kind, child, start, size):
        links = (0xFFFFFFFF, 0xFFFFFFFF, child)
        label = text.encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", label, len(label) + 2, kind, 1, *links, start, size)

    def sector(links):
        return struct.pack(f"<{len(links)}I", *links).ljust(512, b"\xff")

    end = 0xFFFFFFFE
    cells = [xls_cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)]
    stream = book(len(book(0))) + opening(0x10) + b"".join(cells) + after + record(0x0A)
    size = 2048 if small else 4096
    assert len(stream) <= size
    table = sector([0xFFFFFFFD, end, end, *range(4, 3 + size // 512), end])
    directory = entry("Root Entry", 5, 1, 3 if small else end, size if small else 0)
    directory += entry(name, 2, 0xFFFFFFFF, 0 if small else 3, size)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9I", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2 if small else end, small, end, 0, 0
    )
    return b"".join(
        [
            header.ljust(512, b"\xff"),
            table,
            directory.ljust(512, b"\0"),
            sector([*range(1, 32), end]),
            stream.ljust(size, b"\0"),
        ]
    )
