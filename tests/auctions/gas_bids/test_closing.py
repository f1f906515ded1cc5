from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.contracts.jobs import confirm
from auctions.contracts.models import Contract
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult
from auctions.lifecycle import transitions
from portal import verification
from portal.jobs.models import Event
from tests.gas_bids import locked, won
from tests.tampering import tamper
from tests.world import pdf_text


def sold_out():
    return [event.payload["auction_id"] for event in Event.objects.filter(name="gas.sold_out")]


def test_uniform_price_winners_pay_the_lowest_winning_premium(world, market, a, b):
    auction, c = market.auction("uniform_price"), market.trader("C")
    market.bid(a, auction, (60, "3"), (50, "2", 50))
    market.bid(b, auction, (70, "1"))
    market.bid(c, auction, (10, "0.5"))
    assert world.api().call("GET", f"auctions/{auction.code}/results/").status_code == 409
    market.step(auction)
    assert won(auction) == {"A": [("", 60, 1)], "B": [("", 40, 1)]}
    assert (locked(a), locked(b), locked(c)) == (120, 80, 0)
    public = world.api().read(f"auctions/{auction.code}/results/")
    assert public["slots"] == [{"requested": 190, "allocated": 100, "price": "2"}]
    assert (public["participants"], public["winners"]) == (3, 2)
    own = world.api(a).read("gas/allocations/")["results"][0]
    assert [bid["reason"] for bid in own["bids"]] == ["full", "below_minimum"]
    assert own["fees"][0]["amount"] == "120.00"
    assert "minimum of 50" in world.browser(a).get(auction.get_absolute_url()).text
    for path in ("/gas/results/", "/gas/bids/results/", "/gas/bids/receipts/"):
        assert auction.code in world.browser(a).get(f"{path}?export=csv").text
    assert sold_out() == [auction.pk]
    assert verification.differences() == []


def test_each_party_gets_its_own_confirmation_and_contracts_only(world, market, a, b):
    auction, absent = market.auction(bundled=True), market.trader("C")
    market.bid(a, auction, (100, "3"))
    market.bid(b, auction, (70, "1"))

    def fetch(actor):
        return world.api(actor).call("GET", f"auctions/{auction.code}/confirmation/")

    assert fetch(a).status_code == 409
    market.step(auction)
    assert [fetch(each).status_code for each in (a, b, absent)] == [202, 202, 404]
    for actor in (b, market.exit):
        confirm(reference=auction.code, organisation_id=actor.organisation_id)
    assert "None concluded" in pdf_text(fetch(b).content)
    assert fetch(a).status_code == 202

    numbers = list(Contract.objects.order_by("pk").values_list("number", flat=True))
    seen = {a: numbers, b: [], market.exit: numbers[:1], market.entry: numbers[1:], absent: []}
    for actor, own in seen.items():
        page = world.browser(actor).get(auction.get_absolute_url()).text
        assert [number for number in numbers if number in page] == own
        assert ("Download the signed confirmation" in page) == (actor in (b, market.exit))


def test_pay_as_bid_winners_pay_their_own_premiums(market, a, b):
    auction = market.auction("pay_as_bid")
    market.bid(a, auction, (30, "3"), (20, "2"))
    market.bid(b, auction, (10, "1"))
    market.bid(b, auction)
    market.step(auction)
    assert won(auction) == {"A": [("", 20, 2), ("", 30, 3)]}
    assert Contract.objects.get().fee == Decimal(180)
    assert (GasResult.objects.get().participants, sold_out()) == (1, [])


def test_pro_rata_shares_are_rounded_down_and_that_is_a_sell_out(market, a, b):
    auction = market.auction("pro_rata")
    interruptible = market.auction("pro_rata", is_firm=False)
    for each in (auction, interruptible):
        market.bid(a, each, 100)
        market.bid(b, each, 50)
    market.step(auction)
    assert won(auction) == won(interruptible) == {"A": [("", 66, 0)], "B": [("", 33, 0)]}
    assert sold_out() == [auction.pk]


def test_cancelling_releases_what_the_bids_lock(world, market, a):
    auction = market.auction()
    market.bid(a, auction, (10, "1"))
    world.api(world.admin).write("POST", f"auctions/{auction.code}/cancel/", {"reason": "Leak"})
    assert locked(a) == 0
    assert (
        world.api().call("GET", f"auctions/{auction.code}/results/").json()["code"] == "cancelled"
    )


@pytest.mark.parametrize("mechanism", ["uniform_price", "ascending_clock"])
def test_an_auction_without_bids_costs_no_query_at_closing(world, market, a, mechanism):
    counts = []
    for empty in (4, 6):
        auctions = [market.auction(mechanism) for _ in range(empty + 1)]
        market.bid(a, auctions[0], 10)
        world.clock.set(auctions[0].closes_at)
        with CaptureQueriesContext(connection) as queries:
            transitions.advance()
        counts.append(len(queries))
    assert GasResult.objects.count() == 12
    assert counts[0] == counts[1]


@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        (GasResult, {"premium": 7}, "the published result"),
        (GasAllocation, {"allocated": 11}, "the allocations"),
        (GasBidSet, {"packed": b"[]"}, "not the one that was acknowledged"),
    ],
)
def test_verify_finds_what_was_changed_after_closing(market, a, model, change, words):
    auction = market.auction()
    market.bid(a, auction, (10, "1"))
    market.step(auction)
    tamper(model.objects.all(), **change)
    assert words in " ".join(verification.differences())
