from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from auctions.gas import moved_dates, series
from auctions.lifecycle.models import Auction
from portal.errors import Conflict, Invalid
from portal.jobs.queue import drain


def start(gas, runtime, **settings):
    return series.create_series(
        actor=gas.exit, point=gas.point, operator=None, runtime=runtime, **settings
    )


def made(one):
    return list(Auction.objects.filter(gas__series=one).order_by("opens_at"))


def move(gas, scheduled, held):
    body = {"market": "gas", "runtime": "monthly", "is_firm": True}
    body |= {"scheduled_date": scheduled, "held_date": held}
    return gas.world.api(gas.world.admin).call("POST", "gas/moved-dates/", body)


def test_a_series_creates_its_auctions_once_and_keeps_ahead(gas):
    daily = start(gas, "daily", days_ahead=1)
    assert [a.opens_at for a in made(daily)] == [
        datetime(2027, 1, day, 15, 30, tzinfo=UTC) for day in (11, 12)
    ]
    gas.clock.run(gas.clock.now + timedelta(days=1))
    drain()
    series.fill(series_id=daily.pk)
    assert [a.status for a in made(daily)] == ["cancelled", "setting", "setting"]
    with pytest.raises(Invalid, match="already sells"):
        start(gas, "daily")


def test_a_standing_offer_fills_the_auctions_that_the_operator_has_not_edited(gas):
    daily = start(gas, "daily", days_ahead=1)
    gas.offer(gas.exit, made(daily)[0], 5)
    series.set_standing_offer(actor=gas.exit, series=daily, capacity=9, reserve_price=Decimal(1))
    series.change_series(actor=gas.exit, series=daily, days_ahead=2)
    assert [a.gas.offers[0].capacity for a in made(daily)] == [5, 9, 9]


def test_a_moved_date_takes_its_auctions_and_deadlines_along(gas):
    monthly = start(gas, "monthly", days_ahead=40)
    [auction] = made(monthly)
    assert auction.gas.void_at == datetime(2027, 2, 28, 14, 10, tzinfo=UTC)
    assert move(gas, "2027-02-15", "2027-02-20").status_code == 400  # a Saturday
    assert move(gas, "2027-02-15", "2027-02-17").status_code == 201
    series.fill(series_id=monthly.pk)
    [auction] = made(monthly)
    assert auction.opens_at == datetime(2027, 2, 17, 8, tzinfo=UTC)
    assert auction.next_transition_at == datetime(2027, 2, 10, 8, tzinfo=UTC)


def test_a_published_date_cannot_move(gas):
    [auction] = made(start(gas, "monthly", days_ahead=40))
    for operator in gas.operators:
        gas.offer(operator, auction)
    gas.step(auction)
    with pytest.raises(Conflict):
        moved_dates.move_date(
            actor=gas.world.admin,
            market=gas.market,
            runtime="monthly",
            is_firm=True,
            scheduled_date=date(2027, 2, 15),
            held_date=date(2027, 2, 19),
        )


def test_a_firm_sell_out_creates_the_interruptible_auction_once(gas):
    interruptible = start(gas, "daily", is_firm=False, after_sell_out=True)
    firm = made(start(gas, "daily", days_ahead=1))[0]
    assert made(interruptible) == []
    gas.clock.set(firm.closes_at)
    for _ in range(2):
        series.after_sell_out(auction_id=firm.pk)
    [auction] = made(interruptible)
    assert auction.period_start == firm.period_start
    assert auction.opens_at == firm.closes_at + timedelta(minutes=30)


def test_the_one_calendar_shows_gas_and_within_day_only_on_request(gas):
    start(gas, "daily", days_ahead=1)
    start(gas, "within_day", days_ahead=1)
    api, until = gas.world.api(), "until=2027-01-14T00:00:00Z"
    events = api.read(f"calendar/?{until}")["results"]
    assert [(e["point"], e["status"]) for e in events] == [
        ("NORTH", status) for status in ("setting", "setting", "planned")
    ]
    assert len(api.read(f"calendar/?{until}&point=NORTH")["results"]) > 50
    assert b"NORTH D" in gas.world.browser().get("/calendar/").content


def test_an_operator_creates_a_free_duration_auction_with_its_own_quality(gas):
    body = {
        "point": "NORTH",
        "capacity_type": "entry",
        "mechanism": "pay_as_bid",
        "own_quality": "Firm in frost",
        "unit": "m³/h",
        "period_start": "2027-02-03T06:00:00+01:00",
        "period_end": "2027-02-13T06:00:00+01:00",
        "opens_at": "2027-01-20T10:00:00+01:00",
        "closes_at": "2027-01-20T11:00:00+01:00",
    }
    assert gas.world.api(gas.exit).call("POST", "gas/auctions/", body).status_code == 403
    api = gas.world.api(gas.entry)
    assert api.call("POST", "gas/auctions/", body | {"runtime": "monthly"}).status_code == 400
    created = api.write("POST", "gas/auctions/", body)
    assert (created["unit"], created["gas"]["quality"]) == ("m³/h", "Firm in frost")
