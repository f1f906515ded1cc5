import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.contracts.models import Contract
from auctions.gas import control
from auctions.gas.models import GasAuction
from auctions.gas_bids.models import GasResult, GasRound
from auctions.gas_bids.standing import standing_in
from auctions.lifecycle.gate import GateClosed
from auctions.mechanisms.gas_calendar import RoundTiming
from portal import formats, verification
from portal.errors import Invalid
from tests.gas_bids import locked, won
from tests.tampering import tamper

QUARTER = Decimal("0.25")


@pytest.fixture
def auction(market):
    return market.auction("ascending_clock")


def undersell(market, auction, a, b):
    market.round(auction, (a, 80), (b, 60))
    return market.round(auction, (a, 50), (b, 30))


def test_small_steps_follow_an_undersell_and_silence_means_the_undersell(market, auction, a, b):
    undersell(market, auction, a, b)
    market.round(auction, (a, 65))
    assert auction.is_closed
    assert won(auction) == {"A": [("", 65, QUARTER)], "B": [("", 30, QUARTER)]}
    assert (locked(a), locked(b)) == (Decimal("81.25"), Decimal("37.50"))
    assert sorted(Contract.objects.values_list("quantity", "fee")) == [(30, 37.5), (65, 81.25)]
    assert verification.differences() == []


def test_the_undersell_stands_if_every_small_step_is_oversold(world, market, auction, a, b):
    undersell(market, auction, a, b)
    for _ in range(3):
        market.round(auction, (a, 80), (b, 60))
    assert won(auction) == {"A": [("", 50, 1)], "B": [("", 30, 1)]}
    [bid] = world.api(a).read(f"auctions/{auction.code}/allocation/")["bids"]
    assert "round 2, the undersell" in bid["explanation"]


def test_a_bid_that_grows_is_refused_with_its_range_and_the_earlier_one_stands(
    market, auction, a, b
):
    market.round(auction, (a, 80), (b, 60))
    market.bid(a, auction, 70)
    with pytest.raises(Invalid, match=r"from 0 to 80, not 81.*Art\. 13\.viii"):
        market.bid(a, auction, 81)
    assert [line.quantity for line in standing_in(a.organisation, auction).lines] == [70]


@pytest.mark.parametrize("quantity", [0, 49, 81])
def test_a_small_step_bid_stays_in_its_range(market, auction, a, b, quantity):
    undersell(market, auction, a, b)
    with pytest.raises(Invalid, match=r"from 50 to 80.*Art\. 13\.xvi") as refused:
        market.bid(a, auction, quantity)
    assert refused.value.faults[0].where.items() >= {"least": 50, "most": 80, "index": 0}.items()


def test_nobody_enters_after_the_first_round(market, auction, a, b):
    market.round(auction, (a, 80), (b, 60))
    with pytest.raises(Invalid, match=r"Art\. 10\.xiv"):
        market.bid(market.trader("Late"), auction, 1)


def test_a_pit_stop_takes_no_bid_and_a_bid_for_a_past_round_never_counts(market, auction, a, b):
    market.bid(a, auction, 80)
    market.bid(b, auction, 60)
    assert market.step(auction).status == "pitstop"
    with pytest.raises(GateClosed):
        market.bid(a, auction, 10)
    market.step(auction)
    with pytest.raises(GateClosed, match="round 2 is open"):
        market.bid(a, auction, 10, round=1)


def test_early_bids_count_in_large_steps_and_lapse_in_small_ones(market, auction, a, b):
    market.bid(a, auction, 80, early={2: 70, 3: 40, 4: 10})
    market.bid(b, auction, 60, early={2: 50, 3: 20})
    assert locked(a) == 140  # 70 at a price of 2 is its dearest
    for _ in range(4):
        market.next_round(auction)
    demand = GasRound.objects.order_by("number").values_list("kind", "demand")
    assert list(demand) == [("first", 140), ("large", 120), ("large", 60), ("small", 60)]
    assert won(auction)["A"] == [("", 40, 1 + QUARTER)]


def test_an_early_bid_may_not_grow(market, auction, a):
    with pytest.raises(Invalid, match="round 3 must be from 0 to 50") as refused:
        market.bid(a, auction, 80, early={2: 50, 3: 60})
    assert refused.value.faults[0].where["index"] == 2


def test_a_bidder_that_drops_out_is_released_when_that_round_closes(market, auction, a, b):
    c = market.trader("C")
    market.round(auction, (a, 80), (b, 60), (c, 10))
    assert locked(c) == 10
    market.round(auction, (a, 80), (b, 60))
    assert (locked(a), locked(c)) == (160, 0)


def test_colleagues_bid_for_their_groups_and_count_together(world, market, auction, a, b):
    market.add_groups(a, "EAST", "WEST")
    colleague = world.colleague(a, "bidder")
    market.bid(a, auction, 50, group="EAST", early={2: 20})
    with pytest.raises(Invalid, match="from 0 to 100, not 101"):
        market.bid(colleague, auction, 51, group="WEST")
    market.bid(colleague, auction, 30, group="WEST")
    market.round(auction, (b, 60))
    market.bid(colleague, auction, 25, group="WEST")
    market.round(auction, (b, 55))
    assert won(auction)["A"] == [("EAST", 20, 1), ("WEST", 25, 1)]
    contract = Contract.objects.get(organisation=a.organisation)
    assert contract.statement.balancing_groups == {"EAST": 20, "WEST": 25}


def test_only_aggregates_of_closed_rounds_are_public(world, market, auction, a, b):
    market.round(auction, (a, 83), (b, 61))
    market.bid(a, auction, 77)
    rounds = world.api().read(f"gas/auctions/{auction.code}/rounds/")["results"]
    assert [(r["number"], r["price"], r["demand"]) for r in rounds] == [
        (1, "1", 144),
        (2, "2", None),
    ]
    for viewer in (None, b, world.admin, market.exit):
        page = world.browser(viewer).get(auction.get_absolute_url()).text
        assert ">144<" in page
        assert not any(secret in page for secret in (">83<", '"77"', ">77<"))


def test_a_protracted_clock_allocates_nothing_and_releases_its_locks(market, auction, a, b):
    market.round(auction, (a, 80), (b, 60))
    market.bid(a, auction, 80)
    market.bid(b, auction, 60)
    market.step(auction)
    GasAuction.objects.filter(pk=auction.pk).update(void_at=auction.next_transition_at)
    assert market.step(auction).is_closed
    assert GasResult.objects.get().is_void
    assert (won(auction), locked(a), Contract.objects.count()) == ({}, 0, 0)
    assert verification.differences() == []


def test_the_platform_can_end_a_round_by_hand(world, market, auction, a):
    market.bid(a, auction, 80)
    world.clock.advance(minutes=1)
    page = world.api(a)
    control.intervene(actor=world.admin, auction=auction, action="close", reason="Drill")
    assert page.read(f"auctions/{auction.code}/results/")["allocated"] == 80


def test_a_rising_combined_clock_splits_the_rest_by_what_each_gave_up(market, a, b):
    auction = market.auction("combined_clock")
    market.add_groups(a, "EAST", "WEST")
    east, west = {"balancing_group": "EAST"}, {"balancing_group": "WEST"}
    market.bid(a, auction, {"quantity": 40, **east}, {"quantity": 40, **west})
    market.round(auction, (b, 60))
    market.bid(a, auction, {"quantity": 40, **east})
    market.round(auction, (b, 40))
    assert won(auction) == {"A": [("EAST", 40, 0), ("WEST", 14, 0)], "B": [("", 46, 0)]}
    assert verification.differences() == []


def test_in_a_falling_clock_each_round_pays_its_own_price(market, a, b):
    auction = market.auction("combined_clock", reserve_price="5")
    market.round(auction, (a, 30))
    market.round(auction)
    assert locked(a) == 150
    with pytest.raises(Invalid, match="Only an ascending clock"):
        market.bid(a, auction, 10, early={4: 5})
    market.round(auction, (b, 50), (a, 50))
    assert won(auction) == {"A": [("", 30, 0), ("", 35, -2)], "B": [("", 35, -2)]}
    assert Contract.objects.get(organisation=a.organisation).fee == 30 * 5 + 35 * 3
    assert verification.differences() == []


def test_verify_finds_a_round_that_does_not_follow_from_its_bids(market, auction, a, b):
    undersell(market, auction, a, b)
    market.round(auction, (a, 65))
    tamper(GasRound.objects.filter(number=2), demand=81)
    assert verification.differences() == [f"{auction.code}: round 2 does not follow from its bids."]


def test_a_combined_clock_shows_its_parameters_before_it_starts(world, market, a):
    timing = RoundTiming.short(timedelta(minutes=30), timedelta(minutes=10))
    timing = replace(timing, later=timedelta(minutes=20))
    figures = {
        "reserve_price": "5",
        "large_step": "0.5",
        "notes": "Summer works",
        "bid_limit": "40",
    }
    auction = market.auction("combined_clock", 200, opens_in=60, timing=timing, **figures)
    page = world.browser(a).get(auction.get_absolute_url()).text.replace("\xa0", " ")
    facts = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page))
    expected = {
        "Opens": formats.when(auction.opens_at, auction.zone).replace("\xa0", " "),
        "Rounds": "30 min, then 20 min, with pit stops of 10 min",
        "Offered capacity": "200 kWh/h",
        "Reserve price": "5 EUR per kWh/h",
        "Bid limit": "80 kWh/h",
        "Price step": "0.5 EUR",
    }
    assert auction.status == "pending"
    assert {name: facts.get(name) for name in expected} == expected
    assert auction.code in page
    assert "Summer works" in page
