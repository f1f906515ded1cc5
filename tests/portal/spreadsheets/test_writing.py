import csv
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from django.utils.translation import gettext_lazy
from python_calamine import CalamineWorkbook

from portal.spreadsheets.writing import write_csv, write_xlsx

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1+1", "\uff1d1+1"]
REPEATED = datetime(2026, 10, 25, 2, 15, fold=1, tzinfo=ZoneInfo("Europe/Zurich"))
ROW = [gettext_lazy("Győr"), -3, Decimal("-12.50"), date(2026, 10, 25), REPEATED, True, None]


def csv_rows(content, delimiter=","):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=delimiter))


def xlsx_rows(content):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def test_csv_writes_every_kind_of_value():
    assert csv_rows(write_csv(list("abcdefg"), [ROW]))[1] == [
        "Győr", "-3", "-12.50", "2026-10-25", "2026-10-25T02:15:00+01:00", "TRUE", "",
    ]  # fmt: skip


def test_xlsx_writes_every_kind_of_value():
    assert xlsx_rows(write_xlsx(list("abcdefg"), iter([ROW])))[1] == [
        "Győr", -3, -12.5, date(2026, 10, 25), "2026-10-25T02:15:00+01:00", True, "",
    ]  # fmt: skip


@pytest.mark.parametrize("text", [*FORMULAS, "x;=1+1;", "x\n=1+1", 'x;"=1+1'])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_csv_cell_is_a_formula_whatever_separator_opens_it(text, delimiter):
    rows = csv_rows(write_csv([text, text], [["a", text]]), delimiter)
    cells = [cell.strip() for row in rows for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\uff1d"))]


@pytest.mark.parametrize("text", [*FORMULAS, "#N/A"])
def test_no_xlsx_cell_is_a_formula(text):
    content = write_xlsx([text], [[text]])
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert [(cell.data_type, cell.value) for cell in sheet["A"]] == [("s", text)] * 2


def test_control_characters_are_replaced():
    rows = [["a\x00b\x1b\ud800"]]
    assert csv_rows(write_csv(["x"], rows))[1] == ["a\ufffdb\ufffd\ufffd"]
    assert xlsx_rows(write_xlsx(["x"], rows, title="\x00"))[1] == ["a\ufffdb\ufffd\ufffd"]


def test_text_that_looks_like_an_xlsx_escape_survives():
    assert xlsx_rows(write_xlsx(["x"], [["a_x000D_b"]]))[1] == ["a_x000D_b"]


def test_a_number_too_long_for_excel_keeps_its_digits_as_text():
    rows = [[Decimal("1234567.0123456789")], [Decimal("1E-10")]]
    assert xlsx_rows(write_xlsx(["x"], rows))[1:] == [["1234567.0123456789"], [1e-10]]
    assert csv_rows(write_csv(["x"], rows))[2] == ["0.0000000001"]


def test_a_long_export_has_all_its_rows_under_a_name_that_excel_allows():
    content = write_xlsx(["n"], ([n] for n in range(500)), title="Bids: CH/IT [" + "x" * 40)
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert sheet.title == "Bids CH IT " + "x" * 20
    assert [cell.value for cell in sheet["A"]] == ["n", *range(500)]
