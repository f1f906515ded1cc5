from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.competing.operations import match_points
from portal import verification
from portal.errors import Conflict, Invalid
from tests.trading.secondary.support import OCTOBER, day, notices, text
from trading.congestion.models import Surrender
from trading.congestion.surrenders import operations


def test_daily_and_shorter_products_cannot_be_surrendered(market, buyer):
    market.sell(buyer, 10, day(1), runtime="daily")
    market.sell(buyer, 10, day(2), runtime="free")
    for number in (1, 2):
        with pytest.raises(Conflict, match="Daily and shorter"):
            market.surrender(buyer, 10, days=(number, number))


def test_it_is_for_whole_gas_days_of_an_own_contract_that_are_free(market, seller, buyer):
    with pytest.raises(Invalid, match="starts with a gas day"):
        market.surrender(seller, 1, start=OCTOBER.start + timedelta(hours=1))
    market.trade(seller, buyer, 40, days=(5, 5))
    with pytest.raises(Conflict, match="From 5 Oct 2027, 06:00 CEST only 60 of the 61"):
        market.surrender(seller, 61)
    with pytest.raises(Conflict, match="only have the use of"):
        market.surrender(buyer, 40, days=(5, 5))
    market.surrender(seller, 60, approved=False)
    with pytest.raises(Conflict, match="only 40 of the 41"):
        market.propose(seller, buyer, 41)


def test_it_is_sold_after_the_operators_own_capacity_and_the_earliest_first(market, seller, buyer):
    other = market.trader("Cedar Gas", holds=50)
    first, second = market.surrender(seller, 30), market.surrender(other, 50)
    assert (market.held(seller), market.owed(seller)) == ([100], [100, 300])
    auction = market.auction_of(OCTOBER, 20)
    assert auction.offered == [100]
    market.clear(auction, (buyer, 60))
    assert [market.held(each) for each in (seller, other, buyer)] == [[70], [40], [60]]
    assert (market.owed(seller), market.owed(other)) == ([70, 210], [40, 120])
    assert notices(seller, first) == ["approved", auction.code]
    assert market.auction_of(day(3), 5).offered == [45]
    assert second.reoffers.count() == 2
    assert verification.differences() == []


def test_what_is_not_sold_stays_with_its_holder_and_is_offered_again(market, seller, buyer):
    market.surrender(seller, 30)
    first = market.auction_of(OCTOBER, 20)
    assert market.auction_of(day(3), 5).offered == [5]  # it is in the first auction
    market.clear(first, (buyer, 20))
    assert market.held(seller) == [100]
    market.clear(market.auction_of(day(30), 0), (buyer, 30))
    assert market.held(seller) == [100, 70, 100]
    assert market.owed(seller) == [Decimal("98.99"), Decimal("296.98")]  # 25 of 745 hours
    assert verification.differences() == []


def test_an_auction_that_is_cancelled_as_it_is_published_sells_none_of_it(market, seller, clock):
    market.surrender(seller, 30)
    points = [market.point, market.new_point("SOUTH")]
    match_points(actor=market.exit, points=points, name="Fork", runtime="free", shared=50)
    assert market.auction_of(OCTOBER, 20, premium_kind="percent").is_cancelled
    clock.run(clock.now + timedelta(seconds=5))
    assert (market.held(seller), market.owed(seller)) == ([100], [100, 300])
    assert market.auction_of(OCTOBER, 20).offered == [50]
    assert verification.differences() == []


def test_only_approved_capacity_of_the_same_kind_and_period_is_offered(market, seller):
    waiting = market.surrender(seller, 30, approved=False)
    operations.approve(actor=market.exit, surrender=waiting)
    market.surrender(seller, 40, days=(1, 30))
    assert market.auction_of(OCTOBER, 20).offered == [20]
    assert market.auction_of(day(1), 20, bundled=False).offered == [20]
    assert market.auction_of(day(1), 20, is_firm=False).offered == [20]
    assert market.auction_of(day(1), 20).offered == [60]


def test_it_can_be_taken_back_unless_it_is_on_offer(market, seller, buyer):
    surrender = market.surrender(seller, 100)
    auction = market.auction_of(OCTOBER, 10)
    with pytest.raises(Conflict, match=auction.code):
        operations.withdraw(actor=seller, surrender=surrender)
    market.clear(auction, (buyer, 35))
    operations.withdraw(actor=seller, surrender=surrender)
    market.trade(seller, buyer, 75, "assignment")
    assert (market.held(seller), market.owed(seller)) == ([0], [0, 0])
    assert verification.differences() == []


def test_a_rejection_or_no_decision_frees_the_capacity(world, market, seller, clock):
    path = "gas/secondary/surrenders/"
    first = world.api(seller).write("POST", path, market.body(100))
    assert (first["status"], first["product"]) == ("waiting", "Monthly")
    world.api(market.entry).write("POST", f"{path}{first['id']}/reject/", {"reason": "No need"})
    second = market.surrender(seller, 100, approved=False)
    clock.run(OCTOBER.start)
    assert [each["status"] for each in world.api(seller).read(path)["results"]] == [
        *("expired", "rejected")
    ]
    assert notices(seller, second) == ["expired"]


def test_a_surrender_through_the_pages(world, market, seller, buyer):
    form = {"stock": market.stock(), "first_day": "2027-10-01", "last_day": "2027-10-31"}
    client, new = world.browser(seller), "/gas/secondary/surrenders/new/"
    assert "until it is sold again" in text(client.post(new, form | {"quantity": 30}))
    assert not Surrender.objects.exists()
    url = client.post(new, form | {"quantity": 30, "step": "confirm"}).url
    for operator in market.operators:
        assert f"{url}approve/" in text(world.browser(operator).get(url))
        world.browser(operator).post(f"{url}approve/")
    auction = market.auction_of(OCTOBER, 10)
    market.clear(auction, (buyer, 33))
    assert auction.code in text(client.get(url))
    assert "23 kWh/h" in text(client.get(url))
    assert "Approved" in text(client.get("/gas/secondary/surrenders/?export=csv"))
