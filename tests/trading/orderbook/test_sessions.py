from datetime import UTC, date, datetime, time, timedelta

import pytest

from portal.errors import Conflict
from portal.notices.models import Notice
from tests.trading.orderbook.support import Floor, body
from trading.orderbook import venues
from trading.orderbook.models import TradingSession

SETTINGS = "order-book/markets/daily/"
ALWAYS = {"opens": time(0), "closes": time(0), "weekdays": [1, 2, 3, 4, 5, 6, 7]}


def listed(session):
    return [(book.delivery_date.day, book.profile, book.hours) for book in session.books.all()]


def test_the_clock_closes_a_session_expires_its_orders_and_opens_the_next(world, floor):
    trader = floor.trader()
    order = floor.order(trader, "buy", "50", 1)
    assert floor.close().status == "closed"
    order.refresh_from_db()
    assert (order.status, floor.session.status) == ("expired", "scheduled")
    with pytest.raises(Conflict, match="opens at 12 Jan 2027, 08:00 CET"):
        floor.order(trader, "buy", "50", 1)
    world.clock.run(floor.session.opens_at)
    assert floor.session.status == "open"
    with pytest.raises(Conflict, match="Sign for session"):
        floor.order(trader, "buy", "50", 1)


def test_a_late_clock_does_not_prolong_trading(world, floor):
    trader = floor.trader()
    world.clock.set(floor.session.closes_at)
    with pytest.raises(Conflict, match="has ended"):
        floor.order(trader, "buy", "50", 1)


@pytest.mark.parametrize(
    ("friday", "expected"),
    [
        (date(2027, 3, 19), [(20, 24), (21, 24), (22, 24), (22, 12)]),
        (date(2028, 3, 24), [(25, 24), (26, 23), (27, 24), (27, 12)]),
        (date(2027, 10, 29), [(30, 24), (31, 25), (1, 24), (1, 12)]),
    ],
)
def test_products_have_their_days_hours_and_no_peakload_at_weekends(world, friday, expected):
    world.clock.set(datetime.combine(friday, time(10), UTC))
    floor = Floor(world)
    assert [(day, hours) for day, _profile, hours in listed(floor.session)] == expected
    saturday = body(profile="peakload", delivery_date=friday + timedelta(days=1))
    refusal = world.api(floor.trader()).call("POST", "order-book/orders/", saturday)
    assert "baseload only" in refusal.text


def test_weekends_and_holidays_have_no_session(world):
    world.clock.set(datetime(2027, 3, 26, 17, tzinfo=UTC))  # the evening before Easter
    assert Floor(world).session.trading_date == date(2027, 3, 30)


def test_an_overnight_session_trades_no_day_that_starts_before_its_end(world):
    session = Floor(world, opens=time(22), closes=time(6), days_ahead=1).session
    assert session.closes_at == datetime(2027, 1, 12, 5, tzinfo=UTC)
    assert listed(session) == [(13, "baseload", 24), (13, "peakload", 12)]


def test_sessions_can_follow_each_other_without_a_gap(world):
    floor = Floor(world, **ALWAYS)
    assert floor.close().closes_at == floor.session.opens_at
    assert floor.session.status == "open"


def test_a_new_timetable_replans_only_a_session_that_has_not_opened(world, floor):
    api, running = world.api(world.admin), floor.session
    api.write("PATCH", SETTINGS, {"closes": "12:00"})
    assert (floor.session, floor.session.closes_at) == (running, running.closes_at)
    floor.close()
    planned = floor.session
    floor.trader()
    api.write("PATCH", SETTINGS, {"max_quantity": 50})
    assert floor.session == planned
    api.write("PATCH", SETTINGS, {"opens": "09:00"})
    assert floor.session.opens_at == planned.opens_at + timedelta(hours=1)
    assert Notice.objects.filter(subject__startswith="Trading session cancelled").count() == 1
    venues.change_venue(actor=world.admin, venue=floor.venue, is_running=False)
    world.clock.run(world.clock.now + timedelta(days=2))
    assert floor.session is None
    assert "No session is planned" in world.browser(world.admin).get(f"/{SETTINGS}").text


def test_bad_settings_are_refused_at_their_field(world, floor):
    api = world.api(world.admin)
    for field, value in (
        ("weekdays", []),
        ("weekdays", [8]),
        ("days_ahead", 0),
        ("max_price", "-600"),
        ("opens", "25:00"),
    ):
        response = api.call("PATCH", SETTINGS, {field: value})
        assert response.json()["errors"][0]["field"].startswith(field)
    again = api.call("POST", "order-book/markets/", {"market": "daily"})
    assert "already has an order book" in again.text
    assert api.write("POST", "order-book/markets/", {"market": world.market.code})["weekdays"]


def test_the_platform_can_end_a_session_and_it_does_not_come_back(world, floor):
    trader, api = floor.trader(), world.api(world.admin)
    floor.order(trader, "buy", "50", 1)
    for status in ("closed", "cancelled"):
        path = f"order-book/sessions/{floor.session.pk}/end/"
        assert api.write("POST", path, {"reason": "A grid emergency"})["status"] == status
        assert api.call("POST", path, {"reason": "Again"}).status_code == 409
    assert (floor.resting(), world.position(trader).held) == ({}, 0)
    assert "A grid emergency" in Notice.objects.get(key__startswith="trading-session").body
    assert [each.trading_date.day for each in TradingSession.objects.order_by("pk")] == [11, 12, 13]
