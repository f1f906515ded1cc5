from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.mechanisms.gas_calendar.days import Period
from participants.organisations.queries import network_users
from participants.standing import flags
from portal import verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from settlement.invoicing.queries import billed_entries
from tests.trading.secondary.support import OCTOBER, day, notices, text
from trading.congestion import queries
from trading.congestion.buy_backs import operations
from trading.congestion.models import BuyBack

PATH = "gas/secondary/buy-backs/"


def sold(buy_back):
    return {each.organisation.name[0]: each.sold for each in queries.awards(buy_back)}


def test_the_cheapest_then_the_earliest_are_bought_and_credited_their_own_price(market, seller):
    b, c = market.trader("B", holds=50), market.trader("C", holds=60)
    buy_back = market.buy_back(100)
    for actor, quantity, premium in ((seller, 60, "2"), (b, 50, "1"), (c, 60, "2")):
        market.offer_back(actor, buy_back, quantity, premium)
    market.finish(buy_back)
    assert sold(buy_back) == {"A": 50, "B": 50, "C": 0}
    assert (buy_back.offered, buy_back.bought, buy_back.amount) == (170, 100, 250)
    assert [market.held(each) for each in (seller, b, c)] == [[50, 100], [0, 50], [60]]
    assert (market.owed(seller), market.owed(b)) == ([100 - 150, 300], [50 - 100, 150])
    assert notices(c, buy_back) == notices(market.entry, buy_back) == ["called", "closed"]
    assert market.propose(c, b, 60).status == "offered"
    assert verification.differences() == []
    BuyBack.objects.update(bought=99)
    assert verification.differences() == [f"{buy_back}: the result does not follow from the bids."]


def test_a_buy_back_is_netted_on_the_invoice_of_the_operator_that_called_it(world, market, seller):
    buy_back = market.buy_back(50)
    market.offer_back(seller, buy_back, 50, "2")
    market.finish(buy_back)
    called, other = run_month(actor=world.admin, month=OCTOBER.start.date(), early=True)
    assert (called.creditor, called.net, other.net) == (market.exit.organisation, 100 - 150, 300)
    assert called.total == Decimal("-58.50")
    assert billed_entries(called).get(reference=buy_back.number).amount == 150
    assert verification.differences() == []


def test_trades_surrenders_and_buy_back_bids_are_activity(market, clock):
    """None of them books money at once, which would count by itself."""
    later = Period(day(300).start, day(330).end)
    idle, seller, buyer, surrenders, bids = traders = [market.trader(name) for name in "ABCDE"]
    for actor in traders:
        market.sell(actor, 10, later)
    clock.set(OCTOBER.start)
    market.trade(seller, buyer, 1, days=(300, 300))
    market.surrender(surrenders, 1, days=(300, 300))
    market.offer_back(bids, market.buy_back(on=300), 1, "0")
    found = flags.findings(network_users(), day(250).start)
    assert [pk for pk, _ground, _since in found] == [idle.organisation_id]


def test_a_company_has_one_bid_and_a_change_loses_its_place(market, seller):
    other, buy_back = market.trader("B", holds=100), market.buy_back(100)
    for actor in (seller, other, seller):
        market.offer_back(actor, buy_back, 100, "1")
    assert sold(market.finish(buy_back)) == {"A": 0, "B": 100}


def test_a_bid_stays_within_the_price_cap_and_what_is_free(market, seller, buyer):
    buy_back = market.buy_back()
    market.propose(seller, buyer, 30, days=(1, 1), start=day(1).start + timedelta(hours=5))
    market.offer_back(seller, buy_back, 70, "3")
    with pytest.raises(Invalid, match="from 0 to 3"):
        market.offer_back(seller, buy_back, 70, "3.01")
    with pytest.raises(Conflict, match="From 1 Oct 2027, 11:00 CEST only 70 of the 71"):
        market.offer_back(seller, buy_back, 71, "1")
    with pytest.raises(Conflict, match="only 30 of the 31"):
        market.surrender(seller, 31)
    operations.withdraw_bid(actor=seller, buy_back=buy_back)
    market.surrender(seller, 70)
    assert (market.finish(buy_back).bought, buy_back.highest_price) == (0, None)


def test_the_gates_hold_even_if_the_clock_is_late(market, seller, clock):
    buy_back = market.buy_back(opens_at=clock.now + timedelta(hours=1))
    with pytest.raises(Conflict, match="not opened"):
        market.offer_back(seller, buy_back, 10, "1")
    clock.set(buy_back.opens_at)
    market.offer_back(seller, buy_back, 10, "1")
    clock.set(buy_back.closes_at)
    for deed in (
        lambda: market.offer_back(seller, buy_back, 20, "1"),
        lambda: operations.withdraw_bid(actor=seller, buy_back=buy_back),
        lambda: operations.cancel(actor=market.exit, buy_back=buy_back, reason="Too dear"),
    ):
        with pytest.raises(Conflict, match="has ended"):
            deed()
    assert market.finish(buy_back).bought == 10


def test_the_book_names_nobody_and_is_for_those_who_take_part(world, market, seller):
    invited, left_out = market.trader("B", holds=5), market.trader("C", holds=5)
    buy_back = market.buy_back(50, invited=[seller.organisation, invited.organisation])
    market.offer_back(seller, buy_back, 77, "2")
    with pytest.raises(Forbidden, match="not invited"):
        market.offer_back(left_out, buy_back, 1, "1")
    line = {"premium": "2", "price": "3", "quantity": 77, "accepted": 50, "is_own": False}
    for viewer in (invited, market.exit):
        assert world.api(viewer).read(f"{PATH}{buy_back.pk}/book/") == {"bids": [line]}
        page = text(world.browser(viewer).get(buy_back.get_absolute_url()))
        assert (">77<" in page, "Alder" in page) == (True, False)
    for viewer in (left_out, world.admin):
        assert world.api(viewer).call("GET", f"{PATH}{buy_back.pk}/book/").status_code == 404
        assert ">77<" not in text(world.browser(viewer).get(buy_back.get_absolute_url()))
    market.finish(buy_back)
    for viewer, knows in ((None, False), (invited, False), (market.exit, True)):
        page = text(world.browser(viewer).get(buy_back.get_absolute_url()))
        assert ("150.00" in page, "Alder" in page) == (True, knows)


def test_cancelling_frees_the_bids_and_tells_the_holders(market, seller, buyer):
    buy_back = market.buy_back()
    market.offer_back(seller, buy_back, 100, "1")
    with pytest.raises(Forbidden):
        operations.cancel(actor=market.entry, buy_back=buy_back, reason="Not ours")
    operations.cancel(actor=market.exit, buy_back=buy_back, reason="The compressor is back")
    assert market.finish(buy_back).status == "cancelled"
    assert "compressor" in Notice.objects.filter(organisation=seller.organisation).latest("pk").body
    assert market.propose(seller, buyer, 100).status == "offered"


def test_a_call_is_for_one_gas_day_and_ends_before_it(market, seller, clock):
    for change, message in [
        ({"end": day(2).end}, "one gas day"),
        ({"maximum_price": Decimal("0.5")}, "below the reserve"),
        ({"minutes": 0}, "from 1 to"),
        ({"opens_at": clock.now - timedelta(minutes=1)}, "has passed"),
        ({"opens_at": OCTOBER.start - timedelta(minutes=29)}, "before the period"),
    ]:
        with pytest.raises(Invalid, match=message):
            market.buy_back(**change)
    market.sell(seller, 5, is_firm=False)
    with pytest.raises(Invalid, match="Only firm"):
        market.buy_back(grade=market.grade._replace(is_firm=False))


def test_a_within_day_buy_back_by_api(world, market, seller):
    terms = {"reserve_price": "0.1", "maximum_price": "1", "minutes": 10}
    body = market.body(30, (1, 1), start=day(1).start + timedelta(hours=8), **terms)
    one = f"{PATH}{world.api(market.exit).write('POST', PATH, body)['id']}/"
    api = world.api(seller)
    api.write("PUT", f"{one}bid/", {"quantity": 50, "premium": "0.0125"})
    assert api.read(f"{one}bid/")["premium"] == "0.0125"
    market.finish(BuyBack.objects.get())
    assert [each["amount"] for each in api.read(f"{one}awards/")["results"]] == ["3.38"]
    assert world.api().read(one)["highest_price"] == "0.1125"
    assert market.held(seller) == [100, 70, 100]
