from datetime import date, timedelta

import pytest

from auctions.comfort import operations
from auctions.comfort.models import ComfortBid, today
from auctions.gas_bids.standing import standing_in
from auctions.validation.operations import revoke
from portal import verification
from portal.errors import Conflict, Invalid
from portal.notices.models import Notice
from tests.gas_bids import entry, locked, won

DAY = timedelta(days=1)


@pytest.fixture
def define(market):
    def define(actor, *bids, **parameters):
        defaults = {
            "point": market.point,
            "operator": market.exit.organisation,
            "mechanism": "uniform_price",
            "runtime": "daily",
            "valid_from_date": today(),
            "valid_until_date": today() + 5 * DAY,
        }
        entries = [entry(bid) for bid in bids]
        return operations.define(actor=actor, entries=entries, **defaults | parameters)

    return define


def standing(actor, auction):
    return [line[1:4] for line in standing_in(actor.organisation, auction).lines]


def mail(actor, auction, kind="comfort"):
    notice = Notice.objects.get(organisation=actor.organisation, key=f"{kind}:{auction.code}")
    return f"{notice.subject} {notice.body}"


def test_a_comfort_bid_is_placed_at_the_opening_and_can_then_be_changed(market, define, a):
    define(a, (10, "2", 5), (20, "1"))
    auction = market.auction(opens_in=10)
    assert (standing(a, auction), locked(a)) == ([], 0)
    market.step(auction)
    assert (standing(a, auction), locked(a)) == ([(10, 2, 5), (20, 1, 0)], 70)
    assert "is placed" in mail(a, auction)
    assert market.bid(a, auction, (1, "1")).version == 2


def test_a_clocks_comfort_bid_holds_a_quantity_for_each_large_step(market, define, a, b):
    define(a, 80, {"round": 2, "quantity": 45}, mechanism="ascending_clock")
    auction = market.auction("ascending_clock")
    market.round(auction, (b, 60))
    assert standing_in(a.organisation, auction).version == 1  # not placed again
    market.round(auction, (b, 55))
    assert won(auction)["A"] == [("", 45, 1)]


def test_only_an_active_valid_and_matching_comfort_bid_is_placed(world, market, define, a):
    comfort = define(a, (10, "1"), delivery_until_date=today() + 2 * DAY)
    others = [
        market.auction("pay_as_bid"),
        market.auction(bundled=True),
        market.auction(is_firm=False),
        market.auction(unit="kWh/d"),
        market.auction(point=market.new_point("SOUTH")),
    ]
    operations.set_active(actor=a, comfort=comfort, active=False)
    others.append(market.auction())
    operations.set_active(actor=a, comfort=comfort, active=True)
    assert standing(a, market.auction())
    world.clock.advance(days=1)
    others.append(market.auction())  # for a later gas day
    operations.change(actor=a, comfort=comfort, delivery_until_date=None)
    world.clock.advance(days=5)
    others.append(market.auction())
    assert not any(standing(a, auction) for auction in others)
    with pytest.raises(Conflict, match="validity has ended"):
        operations.set_active(actor=a, comfort=comfort, active=True)


def test_a_rejection_is_mailed_with_its_cause_and_no_figure(market, define, a, b):
    poor, large, other_unit = market.trader(limit="10"), market.trader(), market.trader()
    for actor in (a, b, poor):
        define(actor, (37, "1"))
    define(large, (137, "1"))
    define(other_unit, (37, "1"), premium_unit="%")
    revoke(actor=market.exit, organisation=b.organisation, reason="Licence ended")
    revoke(actor=market.entry, organisation=a.organisation, reason="It sells nothing here")
    auction = market.auction()
    assert standing(a, auction)
    causes = {b: "validat", poor: "financial limit", large: "the offer", other_unit: "another unit"}
    for actor, cause in causes.items():
        text = mail(actor, auction).replace(auction.code, "")
        assert ("rejected" in text, cause in text, "37" in text) == (True, True, False)
        assert not standing(actor, auction)


def test_a_late_clock_still_places_comfort_bids(world, market, define, a):
    define(a, (10, "1"))
    auction = market.auction(opens_in=10)
    world.clock.run(auction.closes_at + timedelta(minutes=1))
    assert won(auction) == {"A": [("", 10, 0)]}
    assert verification.differences() == []


def test_twins_may_not_overlap(define, a, b):
    define(a, 1)
    define(b, 1)
    with pytest.raises(Invalid, match=r"Art\. 19\.v"):
        define(a, 1, valid_from_date=today() + 5 * DAY, valid_until_date=today() + 9 * DAY)
    define(a, 1, valid_from_date=today() + 6 * DAY, valid_until_date=today() + 9 * DAY)
    define(a, 1, runtime="monthly", delivery_until_date=date(2027, 2, 28))
    define(a, 1, runtime="monthly", delivery_from_date=date(2027, 3, 1))
    assert ComfortBid.objects.count() == 5


def test_a_comfort_bid_reaches_at_most_a_year_ahead(define, a):
    with pytest.raises(Invalid, match=r"by 11 Jan 2028 \(Art\. 19\.iv\)"):
        define(a, 1, valid_until_date=date(2028, 1, 12))
    assert define(a, 1, valid_until_date=date(2028, 1, 11)).status == "active"


def test_its_form_is_checked_when_it_is_saved(define, a):
    with pytest.raises(Invalid, match="minimum must be"):
        define(a, (5, "1", 6))
    with pytest.raises(Invalid, match="round 2 must be from 0 to 5"):
        define(a, 5, {"round": 2, "quantity": 6}, mechanism="ascending_clock")
    with pytest.raises(Invalid, match="unbundled capacity only"):
        define(a, 5, mechanism="pro_rata", operator=None)


def test_comfort_bids_are_kept_by_api(world, market, a):
    api, path = world.api(a), "gas/comfort-bids/"
    body = {
        "point": "NORTH",
        "operator": market.exit.organisation.eic,
        "mechanism": "uniform_price",
        "runtime": "daily",
        "valid_from_date": today(),
        "valid_until_date": today(),
        "bids": [{"quantity": 5, "premium": "0.5"}],
        "roll_over": True,
    }
    one = f"{path}{api.write('POST', path, body)['id']}/"
    assert api.call("POST", f"{one}copy/", {}).json()["errors"][0]["code"] == "twin"
    copy = api.write("POST", f"{one}copy/", {"operator": None})
    assert (copy["operator"], copy["bids"][0]["premium"], copy["roll_over"]) == (None, "0.5", True)
    assert api.write("POST", f"{one}passivate/")["status"] == "passive"
    assert api.call("PATCH", one, {"bids": [], "replaces": 1}).status_code == 409
    assert api.write("PATCH", one, {"bids": [{"quantity": 9}]})["bids"][0]["quantity"] == 9
    assert api.write("POST", f"{one}activate/")["status"] == "active"
    api.write("DELETE", one)
    assert [each["id"] for each in api.read(path)["results"]] == [copy["id"]]


def test_unsuccessful_day_ahead_bids_roll_over_on_request(market, define, a, b):
    daily, c = market.auction(), market.trader("C")
    market.bid(a, daily, (100, "9"))
    market.bid(b, daily, (80, "2"), (60, "1", 60), roll_over=True)
    market.bid(c, daily, (10, "1"))
    define(b, (5, "3"), runtime="within_day")
    market.step(daily)
    period = {"runtime": "within_day", "period_end": daily.period_end}
    first = market.auction(offered=50, period_start=daily.period_start, **period)
    later = market.auction(period_start=daily.period_start + timedelta(hours=1), **period)
    assert standing(b, first) == [(5, 3, 0), (50, 2, 0)]
    assert (standing(b, later), standing(c, first)) == ([(5, 3, 0)], [])
    assert "rolled-over bid is placed" in mail(b, first, "roll_over")
    with pytest.raises(Invalid, match="day-ahead"):
        market.bid(c, first, (1, "1"), roll_over=True)


def test_unsuccessful_pay_as_bid_bids_roll_over_and_pay_their_own_premium(market, a, b):
    daily = market.auction("pay_as_bid")
    market.bid(a, daily, (100, "9"), roll_over=True)
    market.bid(b, daily, (30, "2"), (20, "1"), roll_over=True)
    market.step(daily)
    period = {"period_start": daily.period_start, "period_end": daily.period_end}
    first = market.auction("pay_as_bid", runtime="within_day", **period)
    assert (standing(a, first), standing(b, first)) == ([], [(30, 2, 0), (20, 1, 0)])
    assert won(market.step(first)) == {"B": [("", 20, 1), ("", 30, 2)]}
