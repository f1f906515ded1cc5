from datetime import date

from portal.markets.models import Market

CALENDAR = Market().calendar


def test_the_deadlines_of_a_january_invoice():
    issued = CALENDAR.nth_of_month(date(2027, 1, 1), 10)
    assert issued == date(2027, 1, 15)
    assert [CALENDAR.add(issued, days) for days in (5, 7, 15)] == [
        date(2027, 1, 22),
        date(2027, 1, 26),
        date(2027, 2, 5),
    ]


def test_counting_back_skips_weekends_and_public_holidays():
    assert CALENDAR.add(date(2027, 1, 4), -1) == date(2026, 12, 31)
