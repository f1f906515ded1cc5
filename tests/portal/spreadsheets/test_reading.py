import io
import os
import random
import struct
import sys
from functools import partial
from pathlib import Path

import openpyxl
import pytest

from portal.errors import Invalid, Refusal, TooLarge
from portal.spreadsheets import Column, limits, read_table, workbooks
from portal.spreadsheets.writing import write_csv, write_xlsx
from tests.portal.spreadsheets.samples import (
    archive,
    faults,
    ods,
    patched,
    record,
    xls,
    xls_cell,
    xlsx,
)

COLUMNS = [Column("name", ["point label"]), Column("capacity", units=["MW"])]
HEADER = ["name", "capacity"]
ROWS = [HEADER, ["Wallbach", 5]]
FORMATS = [xlsx, ods, xls, partial(xls, small=True)]


def read(content, **options):
    table = read_table(content, COLUMNS, **options)
    rows = [(r.number, table.text(r, "name"), table.integer(r, "capacity")) for r in table.rows]
    table.refuse_faults()
    return rows


def formula(result):
    return (0x06, result + struct.pack("<HIHBH", 0, 0, 3, 0x1E, 5))


@pytest.mark.parametrize("save", FORMATS)
def test_rows_keep_the_numbers_that_their_author_sees(save):
    rows = [[], [None, "Points"], [], [None, "Point Label", None, "CAPACITY [MW]"], []]
    assert read(save([*rows, [None, " Győr ", None, 5.0]])) == [(6, "Győr", 5)]


def percent_xlsx(value, code="0%"):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append(["a", value])
    book.active["B2"].number_format = code
    book.save(output := io.BytesIO())
    return output.getvalue()


def percent_ods(value):
    cell = f'<table:table-cell office:value-type="percentage" office:value="{value}"/>'
    return ods([HEADER, ["a", cell.encode()]])


def percent_xls(value):
    styles = record(0x41E, struct.pack("<HHB", 164, 4, 0) + b"0.0%")
    styles += record(0xE0, struct.pack("<HH16x", 0, 164))
    return xls([HEADER, ["a", value]], styles=styles)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (percent_xlsx(0.07), "7"),
        (percent_xlsx(0.01125, "0.000%"), "1.125"),
        (percent_ods(1), "100"),
        (percent_xls(0.125), "12.5"),
    ],
    ids=["xlsx", "custom", "ods", "xls"],
)
def test_a_percentage_counts_as_typed_and_only_where_one_is_asked_for(content, expected):
    table = read_table(content, COLUMNS)
    assert str(table.decimal(table.rows[0], "capacity", units=["%"])) == expected
    assert table.decimal(table.rows[0], "capacity") is None


def test_a_per_cent_sign_that_is_only_a_label_scales_nothing():
    assert read(percent_xlsx(7, '0"%"')) == [(2, "a", 7)]


def test_a_quoted_line_break_does_not_shift_row_numbers():
    assert read(b'name,capacity\n"a\nb",1\n\nc,2') == [(2, "a\nb", 1), (5, "c", 2)]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Mosonmagyaróvár", "Überackern", "Dunkerque Énergie"]),
        ("cp1250", ["Świnoujście", "Przesyłowych Spółka", "Lanžhot", "Český Těšín"]),
        ("cp1251", ["Булгартрансгаз", "Странджа", "Кулата", "Българска енергийна борса"]),
        ("cp1253", ["Σιδηρόκαστρο", "Διαχειριστής Εθνικού Συστήματος", "Αγία Τριάδα"]),
    ],
)
def test_names_survive_a_windows_code_page(encoding, names):
    content = "\n".join(["name;capacity", *(f"{name};1" for name in names)]).encode(encoding)
    assert [name for _, name, _ in read(content)] == names


def test_a_caller_may_name_the_code_page():
    assert read("name;capacity\nGyőr;1".encode("cp1250"), encoding="cp1250") == [(2, "Győr", 1)]


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_an_export_reads_back(write):
    assert read(write(HEADER, [["=A1", -5]])) == [(2, "=A1", -5)]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", ("empty_file", None)),
        (b"name,size\na,1", ("missing_column", None)),
        (b"name,capacity,point label\na,1,b", ("duplicate_column", 1)),
        (b"name,capacity (kW)\na,1", ("wrong_unit", 1)),
        (b"name,capacity\n,kW\na,1", ("wrong_unit", 1)),
        (b"name,capacity\na,1,5", ("stray_value", 2)),
        (b'name,capacity,note\na,1,"open\nb,2,\n', ("unreadable", 2)),
        (b"name,capacity\n#N/A,1", ("error_cell", 2)),
        ("name,capacity\nGyőr Ü,1\n".encode() + b"\xe9,1", ("unreadable", None)),
        ("name,capacity".encode("utf-16")[:-1], ("unreadable", None)),
        ("name,capacity\n鲍鞠驳蹈鲍鞠,1".encode("gbk"), ("unknown_encoding", 2)),
        (b"%PDF-1.7\n", ("unsupported_format", None)),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ("unsupported_format", None)),
        (b"<html><table><tr><td>name", ("unsupported_format", None)),
    ],
)
def test_a_bad_text_file_is_refused_with_its_cause(content, fault):
    assert faults(read, content) == [fault]


def test_an_archive_of_something_else_is_refused():
    assert faults(read, archive({"word/document.xml": ""})) == [("unsupported_format", None)]


def test_a_password_is_named_as_the_cause():
    with pytest.raises(Invalid, match="password"):
        read(xls([], name="EncryptedPackage"))


def test_the_table_is_found_on_any_visible_sheet():
    old = [HEADER, ["Old", 1]]
    assert read(xlsx([["Notes"]], old, ROWS, hidden=[1])) == [(2, "Wallbach", 5)]


def test_two_sheets_that_each_hold_the_table_are_refused():
    assert faults(read, xlsx(ROWS, ROWS)) == [("several_tables", None)]


def test_a_formula_gives_its_saved_value_in_xls_and_ods():
    cell = (
        b'<table:table-cell table:formula="of:=2+3" office:value-type="float" office:value="5">'
        b"<text:p>5</text:p></table:table-cell>"
    )
    assert read(ods([HEADER, ["a", cell]])) == [(2, "a", 5)]
    assert read(xls([HEADER, ["a", formula(struct.pack("<d", 5))]])) == [(2, "a", 5)]


@pytest.mark.parametrize(
    ("save", "cell", "code"),
    [
        (xlsx, "=2+3", "formula_without_value"),
        (xlsx, "#DIV/0!", "error_cell"),
        (ods, b'<table:table-cell table:formula="of:=2+3"/>', "formula_without_value"),
        (
            ods,
            b'<table:table-cell table:formula="of:=1/0" office:value-type="float" '
            b'office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>',
            "error_cell",
        ),
        (
            ods,
            b'<table:table-cell office:value-type="string" office:string-value="" '
            b'calcext:value-type="error"/>',
            "error_cell",
        ),
        (xls, (0x205, b"\x07\x01"), "error_cell"),
        (xls, formula(b"\x02\0\x07\0\0\0\xff\xff"), "error_cell"),
        (xls, formula(b"\x03\0\0\0\0\0\xff\xff"), "formula_without_value"),
    ],
)
def test_a_row_of_broken_cells_is_not_taken_for_an_empty_one(save, cell, code):
    assert faults(read, save([*ROWS, [cell, cell]])) == [(code, 3)] * 2


@pytest.fixture
def no_decoder(monkeypatch):
    monkeypatch.setattr(workbooks, "_decode", lambda content: pytest.fail("calamine was called"))


def repeated(rows, columns, value=' office:value-type="float" office:value="1"'):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}"{value}/></table:table-row>'
    )


HUGE = {
    "bytes": lambda: b"x" * (limits.MAX_BYTES + 1),
    "rows": lambda: b"name,capacity\n" + b"a,1\n" * limits.MAX_ROWS,
    "columns": lambda: b"name,capacity" + b",x" * limits.MAX_COLUMNS,
    "zip bomb": lambda: archive({"xl/workbook.xml": b" " * (limits.MAX_EXPANDED_BYTES + 1)}),
    "parts": lambda: archive({str(n): "" for n in range(limits.MAX_PARTS + 1)}),
    "sheets": lambda: xlsx(*[[]] * (limits.MAX_SHEETS + 1)),
    "far xlsx cell": lambda: patched(xlsx(ROWS), 'r="B2"', 'r="XFD1048576"'),
    "xlsx area": lambda: patched(xlsx(ROWS), 'r="B2"', 'r="ZZ40000"'),
    "far xls cell": lambda: xls(ROWS, xls_cell(65535, 255, 1)),
    "ods repeats": lambda: ods(ROWS, repeated(1_000_000, 16_000)),
    "far ods cell": lambda: ods(ROWS, repeated(1_000_000, 1, "") + repeated(1, 1)),
    "ods spaces": lambda: ods([[b'<text:s text:c="2000000000"/>']]),
}


@pytest.mark.parametrize("kind", HUGE)
def test_a_huge_file_is_refused_before_it_is_expanded(kind, no_decoder):
    with pytest.raises(TooLarge):
        read(HUGE[kind]())


def test_entities_are_never_expanded(no_decoder):
    content = patched(xlsx(ROWS), "<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet')
    assert faults(read, content) == [("unreadable", None)]


def test_a_loop_of_xls_sectors_is_refused(no_decoder):
    content = bytearray(xls(ROWS))
    struct.pack_into("<I", content, 512 + 4 * 4, 3)
    assert faults(read, bytes(content)) == [("unreadable", None)]


def test_one_long_text_shared_by_many_cells_is_refused():
    cell = ' office:value-type="string" office:string-value="' + "x" * 30_000 + '"'
    with pytest.raises(TooLarge):
        read(ods(ROWS, repeated(600, 2, cell)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process's address space")
def test_running_out_of_memory_in_calamine_is_only_a_refusal(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DECODER_BYTES", 32 * 2**20)
    assert read(ods(ROWS)) == [(2, "Wallbach", 5)]
    assert faults(read, ods(ROWS, repeated(9_000, 100))) == [("unreadable", None)]


def test_formatting_up_to_the_edge_of_a_sheet_is_no_data():
    assert read(ods(ROWS, repeated(1_048_574, 16_384, ""))) == [(2, "Wallbach", 5)]
    styled = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert read(patched(xlsx(ROWS), "</sheetData>", styled)) == [(2, "Wallbach", 5)]


def test_faults_are_bounded():
    assert len(faults(read, b"name,capacity\n" + b"a,x\n" * 3000)) == limits.MAX_FAULTS


@pytest.mark.parametrize("save", FORMATS)
def test_a_damaged_workbook_is_refused_and_never_crashes(save):
    content, chance = save(ROWS), random.Random(1)
    assert faults(read, content[: len(content) // 5]) == [("unreadable", None)]
    for _ in range(15):
        damaged = bytearray(content)
        for _ in range(4):
            damaged[chance.randrange(8, len(damaged))] = chance.randrange(256)
        try:
            assert len(read(bytes(damaged))) <= 1
        except Refusal as refusal:
            assert refusal.faults


def test_entsog_connection_points_are_read():
    folder = os.environ.get("TIELINE_REFERENCE_DIR")
    if not folder:
        pytest.skip("TIELINE_REFERENCE_DIR does not name the folder of published data")
    content = Path(folder, "real", "entsog-connection-points.csv").read_bytes()
    table = read_table(
        content, [Column("name", ["point label"]), Column("eic", ["Point EIC code"])]
    )
    table.refuse_faults()
    assert len(table.rows) == 768
    assert table.text(table.rows[1], "eic") == "21Y0000000000492"
