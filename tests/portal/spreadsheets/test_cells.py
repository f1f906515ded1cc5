from datetime import UTC, date, datetime

import pytest

from portal.spreadsheets import CellError, read_date, read_decimal, read_instant, read_integer
from tests.portal.spreadsheets.samples import ZONE


def cause(read, cell, **options):
    with pytest.raises(CellError) as error:
        read(cell, **options)
    return error.value.code


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        *[(text, "12.5") for text in ("12,50", "+12.5", "€ 12,50", "12.50 EUR/MWh", "1.25E+01")],
        *[(text, "1250.5") for text in ("1.250,50", "1,250.50", "1'250.50", "1\u202f250,5")],
        ("1 250", "1250"),
        ("1,250,000", "1250000"),
        ("0,125", "0.125"),
        ("1250,125", "1250.125"),
        ("\u22123", "-3"),
        ("-€3", "-3"),
        ("-0,00", "0"),
        ("100", "100"),
        (0.1 + 0.2, "0.3"),
        (1803.6, "1803.6"),
        (1803.6 - 1803.5, "0.1"),
        (0.0123456789, "0.0123456789"),
    ],
)
def test_a_number_is_exact(cell, number):
    assert str(read_decimal(cell, units=["EUR", "MWh"])) == number


@pytest.mark.parametrize(
    "cell",
    ["abc", "NaN", "1_0", "1 2", "1.2.3", "12,34,56", "$5", "5%", "(5)", "-", "٣", True, date.min],
)
def test_what_is_no_number_is_refused(cell):
    assert cause(read_decimal, cell, units=["EUR"]) == "not_a_number"


@pytest.mark.parametrize("cell", ["1e99", 1e300, float("inf"), float("nan")])
def test_an_absurd_number_is_refused(cell):
    assert cause(read_decimal, cell) == "out_of_range"


@pytest.mark.parametrize("cell", ["1,250", "1.250", "-12,345", "10.000"])
def test_a_mark_before_three_digits_is_ambiguous(cell):
    assert cause(read_decimal, cell) == "ambiguous_number"


def test_a_whole_number_may_have_zero_decimals_only():
    assert read_integer("10.0 MW", units=["MW"]) == 10
    assert cause(read_integer, 10.5) == "not_a_whole_number"


@pytest.mark.parametrize(
    "cell",
    [
        "2026-12-21T13:15:00.000Z",
        "2026-12-21T14:15+01:00",
        "2026-12-21T08:15-05:00",
        "2026-12-21 08:15:00-05:00",
        "21.12.26 14.15",
        "12/21/2026 2:15 PM",
        "21-Dec-2026 14:15 CET",
        "December 21, 2026 14:15",
        46377.59375,
        datetime.fromisoformat("2026-12-21T14:14:59.998"),
    ],
)
def test_an_instant_in_its_usual_spellings(cell):
    assert read_instant(cell, zone=ZONE) == datetime(2026, 12, 21, 13, 15, tzinfo=UTC)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("01/02/2027 10:00", "ambiguous_date"),
        ("2026-10-25 02:15", "ambiguous_time"),
        ("2027-03-28 02:15", "not_a_time"),
        ("2027-02-30 10:00", "not_a_time"),
        ("2027-02-01 25:00", "not_a_time"),
        ("10:00", "not_a_time"),
        (1e300, "not_a_time"),
    ],
)
def test_an_instant_is_never_guessed(cell, code):
    assert cause(read_instant, cell, zone=ZONE) == code


def test_a_date_has_no_time():
    assert read_date("31.03.2027") == read_date(date(2027, 3, 31)) == date(2027, 3, 31)
    assert cause(read_date, "31.03.2027 10:00") == "not_a_date"
