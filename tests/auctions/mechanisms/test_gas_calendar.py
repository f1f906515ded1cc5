import csv
from datetime import date, datetime, timedelta
from itertools import islice

import pytest

from auctions.mechanisms import gas_calendar as calendar
from auctions.mechanisms.gas_calendar import CAM_ROUNDS, ZONE, AuctionDate, RoundTiming
from portal.errors import Invalid

day = date.fromisoformat


def instant(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZONE)


def shown(moment):
    return f"{moment.astimezone(ZONE):%Y-%m-%d %H:%M}"


def on(when, product, firm=True, **options):
    return calendar.auctions(day(when), day(when), products=[product], firm=firm, **options)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_calendar_has_every_row_of_prismas_timetable(reference):
    found = {
        tuple(
            f"{moment.astimezone(ZONE):%d.%m.%Y %H:%M}"
            for moment in (entry.opens_at, entry.period_start, entry.period_end)
        )
        for entry in calendar.auctions(day("2026-07-01"), day("2026-07-02"))
        if instant("2026-07-01 06:00") <= entry.opens_at <= instant("2026-07-02 00:00")
    }
    published = rows(reference / "real" / "prisma-timetable-2026-07-01.csv")
    assert found == {tuple(row.values())[:3] for row in published}


def test_the_calendar_has_entsogs_unmoved_firm_dates(reference):
    published = rows(reference / "real" / "entsog-calendar-dates.csv")
    unmoved = [row for row in published if row["auction"].endswith(" firm") and not row["note"]]
    assert len(unmoved) == 9
    for row in unmoved:
        product, number = row["auction"].split()[:2]
        entries = on(row["date"], product)
        assert len(entries) == (5 - int(number) if product == "quarterly" else 1)
        assert entries[-1].period_end == calendar.year_period(int(row["calendar"][:4])).end


@pytest.mark.parametrize(
    ("when", "hours"),
    [("2027-03-27", 23), ("2027-03-28", 24), ("2026-10-24", 25), ("2026-10-25", 24)],
)
def test_a_gas_day_has_one_within_day_auction_for_each_of_its_hours(when, hours):
    period = calendar.day_period(day(when))
    around = (day(when) - timedelta(1), day(when) + timedelta(1))
    entries = [
        entry
        for entry in calendar.auctions(*around, products=["within_day"], firm=True)
        if entry.period_end == period.end
    ]
    assert period.hours == hours
    left = [(entry.period_end - entry.period_start) / timedelta(hours=1) for entry in entries]
    assert left == list(range(hours, 0, -1))
    assert {entry.period_start - entry.closes_at for entry in entries} == {timedelta(hours=3.5)}
    assert entries[0].closes_at < entries[1].first_deadline


def test_the_gas_day_and_year_turn_at_six():
    before, after = (calendar.gas_day(instant(f"2026-10-01 {at}")) for at in ("05:59", "06:00"))
    assert (before, calendar.gas_year(before)) == (day("2026-09-30"), 2025)
    assert (after, calendar.gas_year(after)) == (day("2026-10-01"), 2026)


@pytest.mark.parametrize(
    ("product", "firm", "when", "first", "times", "starts"),
    [
        ("yearly", True, "2026-07-06", "06-06 09:00", "07:55 09:00 12:00", "10-01"),
        ("yearly", False, "2026-07-20", "07-13 09:00", "08:55 09:00 12:00", "10-01"),
        ("quarterly", True, "2026-11-02", "10-19 09:00", "07:55 09:00 12:00", "01-01"),
        ("quarterly", False, "2026-12-07", "11-30 09:00", "08:55 09:00 12:00", "01-01"),
        ("monthly", True, "2026-12-21", "12-14 09:00", "07:55 09:00 12:00", "01-01"),
        ("monthly", False, "2026-12-22", "12-15 09:00", "08:55 09:00 12:00", "01-01"),
        ("daily", True, "2026-12-25", "12-25 15:10", "16:22 16:30 17:00", "12-26"),
        ("daily", False, "2026-12-25", "12-25 17:22", "17:27 17:30 18:00", "12-26"),
        ("within_day", True, "2026-12-25", "12-24 23:50", "23:54 00:00 00:30", "12-25"),
        ("within_day", False, "2026-12-25", "12-24 23:52", "23:57 00:00 00:30", "12-25"),
    ],
)
def test_each_product_has_its_gates_and_deadlines(product, firm, when, first, times, starts):
    entry = on(when, product, firm)[0]
    assert shown(entry.first_deadline)[5:] == first
    gates = (entry.second_deadline, entry.opens_at, entry.closes_at)
    assert [shown(moment)[11:] for moment in gates] == times.split()
    assert shown(entry.period_start)[5:10] == starts


def test_a_year_has_every_clock_auction():
    entries = calendar.auctions(
        day("2026-07-01"), day("2027-06-30"), products=calendar.CLOCK_PRODUCTS, years_ahead=5
    )
    assert len(entries) == 2 * (5 + 4 + 3 + 2 + 1 + 12)


def test_a_moved_date_keeps_its_product_and_takes_its_deadlines_along():
    moves = {AuctionDate("quarterly", True, day("2023-05-01")): day("2023-04-28")}
    assert on("2023-05-01", "quarterly", moves=moves) == []
    [entry] = on("2023-04-28", "quarterly", moves=moves)
    assert shown(entry.period_start) == "2023-07-01 06:00"
    assert shown(entry.first_deadline) == "2023-04-14 09:00"


@pytest.mark.parametrize(
    ("product", "scheduled", "moved", "message"),
    [
        ("monthly", "2026-12-20", "2026-12-22", "no firm monthly auction"),
        ("monthly", "2026-12-21", "2026-12-19", "weekday"),
        ("monthly", "2026-12-21", "2027-01-01", "before its product starts"),
        ("within_day", "2026-12-21", "2026-12-20", "cannot be moved"),
    ],
)
def test_an_impossible_move_is_refused(product, scheduled, moved, message):
    with pytest.raises(Invalid, match=message):
        on(scheduled, product, moves={AuctionDate(product, True, day(scheduled)): day(moved)})


def test_rounds_keep_to_weekdays_from_nine_to_six():
    rounds = islice(CAM_ROUNDS.rounds(instant("2026-10-23 09:00")), 6)
    assert [(shown(one.start)[8:], one.hours) for one in rounds] == [
        ("23 09:00", 3),
        ("23 13:00", 1),
        ("23 15:00", 1),
        ("23 17:00", 1),
        ("26 09:00", 1),
        ("26 11:00", 1),
    ]


def test_short_rounds_run_around_the_clock():
    timing = RoundTiming.short(timedelta(minutes=2), timedelta(minutes=1))
    following = timing.round_after(instant("2026-12-19 23:58"))
    assert [shown(moment) for moment in following] == ["2026-12-19 23:59", "2026-12-20 00:01"]
    with pytest.raises(Invalid, match="must fit"):
        RoundTiming(first=timedelta(hours=10))


@pytest.mark.parametrize(
    ("product", "firm", "when", "index", "void"),
    [
        ("yearly", True, "2026-07-06", 0, "2026-07-20 09:00"),
        ("yearly", True, "2026-07-06", 2, "2027-06-05 09:00"),
        ("yearly", False, "2026-07-20", 0, "2026-08-31 09:00"),
        ("quarterly", True, "2026-08-03", 0, "2026-09-14 09:00"),
        ("quarterly", True, "2026-08-03", 1, "2026-10-19 09:00"),
        ("monthly", True, "2026-12-21", 0, "2026-12-31 15:10"),
    ],
)
def test_a_clock_is_void_once_its_capacity_is_published_again(product, firm, when, index, void):
    entry = on(when, product, firm, years_ahead=3)[index]
    assert shown(calendar.void_at(product, firm, entry.period_start, entry.opens_at)) == void


def test_a_moved_date_moves_the_instant_at_which_a_clock_is_void():
    [entry] = on("2026-07-06", "yearly")
    moves = {AuctionDate("quarterly", True, day("2026-08-03")): day("2026-08-04")}
    void = calendar.void_at("yearly", True, entry.period_start, entry.opens_at, moves)
    assert shown(void) == "2026-07-21 09:00"


def test_an_interruptible_auction_follows_a_firm_one():
    def follows(product, start):
        entry = calendar.interruptible_after(product, instant(start))
        return entry and (shown(entry.opens_at), entry.firm)

    assert follows("daily", "2026-07-02 06:00") == ("2026-07-01 17:30", False)
    assert follows("within_day", "2026-07-02 10:00") == ("2026-07-02 07:00", False)
    assert follows("within_day", "2026-07-02 05:00") is None
