from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from portal.spreadsheets import read_slot_values
from tests.portal.spreadsheets.samples import DAY, LONG_DAY, SHORT_DAY, ZONE, day, faults, xlsx

TWO_DAYS = [*DAY, *(type(s)(s.number + 96, s.start, s.end, "") for s in day(2026, 12, 22))]


def read(content, slots=DAY):
    content = content.encode() if isinstance(content, str) else content
    return read_slot_values(content, slots=slots, zone=ZONE, names=["offered", "ATC"])


def test_values_come_by_slot_and_a_blank_is_left_out():
    assert read("Slot;ATC (MW)\n3;0\n2;\n1;10,5") == {1: Decimal("10.5"), 3: 0}


@pytest.mark.parametrize(
    "start",
    [
        *("2:15", "02:15:00", "2:15 AM", "02.15", "02:15-02:30", "02:15 – 02:30 CET", "01:15Z"),
        *("21.12.2026 02:15", "21 Dec 02:15–02:30", "2026-12-21T02:15:00+01:00"),
        "2026-12-21T01:15Z/2026-12-21T01:30Z",
        "21.12.2026 02:15 - 21.12.2026 02:30",
        time(2, 15),
        time(2, 14, 59, 990_000),
        timedelta(hours=2, minutes=15),
        datetime.fromisoformat("2026-12-21T02:15"),
        0.09375,
    ],
)
def test_a_start_is_text_or_an_excel_time(start):
    assert read(xlsx([["start", "offered"], [start, 5]])) == {10: 5}


@pytest.mark.parametrize("start", [time(0), 0, date(2026, 12, 21), "12:00 AM"])
def test_midnight_is_not_a_blank(start):
    assert read(xlsx([["start", "offered"], [start, 5]])) == {1: 5}


@pytest.mark.parametrize("slots", [DAY, LONG_DAY, SHORT_DAY, day(2026, 10, 25, 60), TWO_DAYS])
def test_clock_times_in_order_name_every_slot(slots):
    rows = [f"{slot.start.astimezone(ZONE):%H:%M},{slot.number}" for slot in slots]
    assert read("\n".join(["start,offered", *rows]), slots) == {s.number: s.number for s in slots}


@pytest.mark.parametrize("slots", [DAY, LONG_DAY, SHORT_DAY, day(2026, 10, 25, 60)])
def test_labels_name_every_slot_in_any_order(slots):
    rows = [f"{slot.label},{slot.number}" for slot in reversed(slots)]
    assert read("\n".join(["MTU,offered", *rows]), slots) == {s.number: s.number for s in slots}


def test_an_offset_or_a_slot_settles_the_repeated_hour():
    content = "slot,start,offered\n,02:15+01:00,1\n,02:15 CEST,2\n15,02:30,3"
    assert read(content, LONG_DAY) == {14: 1, 10: 2, 15: 3}


@pytest.mark.parametrize(
    ("starts", "rows"),
    [
        (["02:15"], [2]),
        (["01:45", "02:15", "03:00"], [3]),
        (["02:30", "02:15"], [2, 3]),
        (["05:00", "02:15", "02:15", "03:00"], [3, 4]),
    ],
)
def test_the_repeated_hour_is_refused_where_order_does_not_settle_it(starts, rows):
    content = "start,offered\n" + "".join(f"{start},1\n" for start in starts)
    assert faults(read, content, LONG_DAY) == [("ambiguous_time", row) for row in rows]


def test_a_heading_in_utc_is_obeyed_and_cet_is_local_time():
    summer = day(2026, 7, 1)
    assert read("Start (UTC),offered\n00:00,1", summer) == {9: 1}
    assert read("Start (CET),offered\n00:00,1", summer) == {1: 1}


def test_a_bare_date_among_times_is_midnight():
    assert read("start,offered\n21.12.2026,1\n21.12.2026 00:15,2") == {1: 1, 2: 2}


def test_a_total_is_not_the_value_of_a_base_product():
    assert faults(read, "note,offered\n,5\nTotal,5", DAY[:1]) == [("totals_row", 3)]


def test_a_date_column_picks_the_day():
    assert read("date,time,offered\n22.12.2026,00:15,1", TWO_DAYS) == {98: 1}


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("offered\n1", ("missing_column", 1)),
        ("slot,offered\n0,1", ("unknown_slot", 2)),
        ("slot,offered\n97,1", ("unknown_slot", 2)),
        ("slot,offered\n,1", ("required", 2)),
        ("slot,offered\n1,1\n1,2", ("duplicate_slot", 3)),
        ("slot,offered\n1,1\n2;2", ("not_a_number", 3)),
        ("start,offered\n00:10,1", ("unknown_slot", 2)),
        ("start,offered\n3,1", ("not_a_time", 2)),
        ("start,offered\n2026-12-21,1", ("ambiguous_time", 2)),
        ("start,offered\n2026-12-22 00:00,1", ("unknown_slot", 2)),
        ("start,offered\n00:00-01:00,1", ("mismatch", 2)),
        ("start,end,offered\n00:00,01:00,1", ("mismatch", 2)),
        ("slot,start,offered\n1,00:15,1", ("mismatch", 2)),
        ("date,slot,offered\n2026-12-22,1,1", ("mismatch", 2)),
        ("start (EET),offered\n01:00,1", ("wrong_zone", 1)),
    ],
)
def test_a_row_that_names_no_one_slot_is_refused(content, fault):
    assert faults(read, content) == [fault]


def test_the_skipped_hour_has_no_slot():
    assert faults(read, "start,offered\n02:15,1", SHORT_DAY) == [("unknown_slot", 2)]
