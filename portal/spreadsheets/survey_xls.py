"""The survey of xls files: BIFF records ([MS-XLS]) in a compound file ([MS-CFB])."""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from django.utils.translation import gettext as _

from portal.errors import Invalid
from portal.spreadsheets.grid import Broken, unreadable, unsupported
from portal.spreadsheets.survey import PERCENT_FORMATS, Survey, is_percent_format

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_FORMULA, _END, _PASSWORD, _SHEET, _NUMBERS, _BOOL_OR_ERROR = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0x205
_STYLE, _FORMAT = 0xE0, 0x41E
_VALUES = {_FORMULA, _NUMBERS, _BOOL_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}


def survey_xls(content: bytes) -> Survey:
    stream, survey = _workbook_stream(content), Survey()
    starts = []
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise _protected()
        if kind == _SHEET:
            starts.append(unpack_from("<I", data)[0])
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets share their records")
    percent = _percent_styles(stream)
    for start in starts:
        survey.start_sheet()
        for kind, data in _records(stream, start):
            if kind in _VALUES:
                row, column, style = unpack_from("<HHH", data)
                if kind == _NUMBERS:
                    for place, (style,) in enumerate(iter_unpack("<H4x", data[4:-2]), column + 1):
                        survey.note(row + 1, place, percentage=style in percent)
                    (column,) = unpack_from("<H", data, len(data) - 2)
                survey.note(row + 1, column + 1, _broken(kind, data), percentage=style in percent)
    return survey


def _percent_styles(stream: bytes) -> set[int]:
    formats, styles = dict.fromkeys(PERCENT_FORMATS, True), []
    for kind, data in _records(stream, 0):
        if kind == _FORMAT:
            code = data[5:].decode("utf-16-le" if data[4:5] == b"\1" else "latin-1", "replace")
            formats[unpack_from("<H", data)[0]] = is_percent_format(code)
        elif kind == _STYLE:
            styles.append(unpack_from("<H", data, 2)[0])
    return {style for style, number in enumerate(styles) if formats.get(number)}


def _broken(kind: int, data: bytes) -> Broken | None:
    if kind == _BOOL_OR_ERROR and data[7]:
        return Broken()
    if kind == _FORMULA and data[12:14] == b"\xff\xff":
        # 3 is empty text, which is also what libraries save for a formula that they cannot
        # calculate. The two cannot be told apart.
        return {2: Broken(), 3: Broken(unsaved=True)}.get(data[6])
    return None


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = unpack_from("<HH", stream, position)
        if kind == _END:
            return
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _workbook_stream(content: bytes) -> bytes:
    (shift,) = unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError("not a sector size")
    size = 1 << shift
    sectors = content[size:]
    count, directory = unpack_from("<II", content, 44)
    (small_table,) = unpack_from("<I", content, 60)
    # The header lists 109 sectors of the allocation table, enough for 6.8 MB.
    listed = unpack_from("<109I", content, 76)[:count]
    table = _integers(b"".join(sectors[n * size : (n + 1) * size] for n in listed))

    entries = list(iter_unpack("<64sH50xII4x", _chain(sectors, size, table, directory)))
    streams = {
        name[: max(length - 2, 0)].decode("utf-16-le", "replace").lower(): (start, stream_size)
        for name, length, start, stream_size in reversed(entries)
    }
    if not entries:
        raise ValueError("the directory is cut off")
    if "encryptedpackage" in streams:
        raise _protected()
    found = streams.get("workbook") or streams.get("book")
    if not found:
        raise unsupported()
    start, length = found
    if length < _SMALL_STREAM:
        small_sectors = _chain(sectors, size, table, entries[0][2])
        small = _integers(_chain(sectors, size, table, small_table))
        return _chain(small_sectors, _SMALL_SECTOR, small, start)[:length]
    return _chain(sectors, size, table, start)[:length]


def _chain(sectors: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while sector <= _LAST_SECTOR:
        if sector in pieces:
            raise ValueError("the chain of sectors is a loop")
        pieces[sector] = sectors[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(pieces.values())


def _integers(data: bytes) -> Sequence[int]:
    return unpack_from(f"<{len(data) // 4}I", data)


def _protected() -> Invalid:
    return unreadable(_("The file is protected by a password. Save it without one."))
