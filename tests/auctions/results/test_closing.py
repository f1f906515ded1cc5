import json
from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from auctions.bidding.models import BidSet
from auctions.mechanisms.command import main as tieline_clear
from auctions.results.models import Allocation, AuctionResult, SlotResult
from participants.ledger.models import Entry
from portal import verification
from portal.markets.operations import change_market, create_market
from tests.tampering import tamper


@pytest.fixture
def clear_offline(world, tmp_path, capsys):
    def clear(auction_code):
        path = tmp_path / "case.json"
        path.write_bytes(world.api().call("GET", f"auctions/{auction_code}/case/").content)
        assert tieline_clear([str(path)]) == 0
        return json.loads(capsys.readouterr().out)["slots"]

    return clear


def published(world, auction_code):
    slots = world.api().read(f"auctions/{auction_code}/results/")["slots"]
    return [{name: slot[name] for name in ("requested", "allocated", "price")} for slot in slots]


def own(world, actor, auction):
    return world.api(actor).read(f"auctions/{auction.code}/allocation/")


def test_the_real_see_cao_auction_gives_its_published_results(world, reference, clear_offline):
    [real] = json.loads(next(reference.glob("real/seecao-*.json")).read_text())
    hourly = create_market(actor=world.admin, code="hourly", name="Hourly", slot_minutes=60)
    world.new_border("CH", "IT", hourly)
    specification = {
        "market": "hourly",
        "border": "CH-IT",
        "period_start": "2027-01-12T00:00:00+01:00",
        "period_end": "2027-01-12T12:00:00+01:00",
        "opens_at": "2027-01-11T10:00:00+01:00",
        "closes_at": "2027-01-11T10:30:00+01:00",
        "offered": real["case"]["offered"],
    }
    code = world.api(world.operator).write("POST", "auctions/", specification)["code"]
    sets = defaultdict(list)
    for bid in real["case"]["bids"]:
        sets[bid.pop("participant")].append(bid)
    assert len(sets) == 32
    for name, bids in sets.items():
        world.api(world.bidder(name)).write("PUT", f"auctions/{code}/bids/", {"bids": bids})
    world.clock.run(datetime.fromisoformat(specification["closes_at"]))
    assert published(world, code) == clear_offline(code) == real["expect"]["slots"]


@pytest.fixture
def contest(world):
    """One slot of 100 MW, in which a bid wins, two tie, one loses and one lacks collateral."""
    world.traders = [world.bidder(name) for name in "ABC"] + [world.bidder("D", collateral="1")]
    auction = world.auction([100, 100])
    a, b, c, d = world.traders
    world.bid(a, auction, (1, "9.00", 59), (1, "1.00", 10), (2, "3.00", 5))
    world.bid(b, auction, (1, "4.01", 50))
    world.bid(c, auction, (1, "4.01", 30))
    world.bid(d, auction, (1, "50.00", 100))
    withdrawn = world.bidder("Withdrawn")
    world.bid(withdrawn, auction, (1, "99.00", 100))
    world.bid(withdrawn, auction)
    assert world.api().call("GET", f"auctions/{auction.code}/results/").status_code == 409
    assert world.api().call("GET", f"auctions/{auction.code}/case/").status_code == 409
    return world.close(auction)


def test_the_public_result_holds_all_of_article_33_2(world, contest):
    result = world.api().read(f"auctions/{contest.code}/results/")
    assert published(world, contest.code) == [
        {"requested": 149, "allocated": 99, "price": "4.01"},
        {"requested": 5, "allocated": 5, "price": "0.00"},
    ]
    assert (result["participants"], result["winners"]) == (4, 3)
    assert result["congestion_income"] == "99.25"
    curve = world.api().read(f"auctions/{contest.code}/results/1/")["bids"]
    assert [tuple(bid.values()) for bid in curve] == [
        ("9.00", 59, 59),
        ("4.01", 50, 20),
        ("4.01", 30, 20),
        ("1.00", 10, 0),
    ]


def test_each_bid_is_explained_to_its_bidder(world, contest):
    a, b, _c, d = (own(world, trader, contest) for trader in world.traders)
    assert (a["due"], a["quantities"], d["due"]) == ("59.15", [59, 5], "0.00")
    explained = [(bid["outcome"], bid["explanation"]) for r in (a, b, d) for bid in r["bids"]]
    expected = [
        ("won", "59 MW × 0.25 h × 4.01 = 59.1475 EUR"),
        ("lost", "Higher bids asked for 139 MW"),
        ("won", "at a price of zero"),
        ("partial", "2 participants bid the marginal price of 4.01, for 80 MW"),
        ("excluded", "could have cost 1,462.50"),
    ]
    for (outcome, text), (expected_outcome, phrase) in zip(explained, expected, strict=True):
        assert outcome == expected_outcome
        assert phrase in text


def test_closing_turns_the_hold_into_the_amount_due_with_tax(world, contest):
    credit = world.api(world.traders[0]).read("credit/")
    assert (credit["held"], credit["unbilled"], credit["outstanding"]) == ("0.00", "59.15", "69.21")
    assert credit["limit"] == "999930.79"


def test_the_anonymous_case_links_no_two_bids_and_clears_alike(world, contest, clear_offline):
    bids = world.api().read(f"auctions/{contest.code}/case/")["bids"]
    assert len({bid["participant"] for bid in bids}) == len(bids) == 5
    assert clear_offline(contest.code) == published(world, contest.code)


def test_the_case_clears_alike_where_a_bidder_may_repeat_a_price(world, clear_offline):
    change_market(actor=world.admin, market=world.market, distinct_prices=False)
    auction = world.auction([10])
    world.bid(world.bidder(), auction, (1, "5.00", 5), (1, "5.00", 5))
    world.bid(world.bidder(), auction, (1, "5.00", 10))
    world.close(auction)
    assert clear_offline(auction.code) == published(world, auction.code)


def test_auctions_that_close_at_one_instant_share_one_credit_check(world):
    trader = world.bidder(collateral="300", country="IT")
    south, north = world.auction(), world.auction(border=world.reverse_border)
    world.bid(trader, south, (1, "8.00", 100))
    world.bid(trader, north, (1, "10.00", 100))
    world.close(south)
    assert own(world, trader, south)["bids"][0]["excluded"] == "credit"
    assert own(world, trader, north)["bids"][0]["allocated"] == 100
    assert verification.differences() == []


def test_bids_in_an_auction_that_is_still_open_count_against_the_limit(world):
    trader = world.bidder(collateral="300", country="IT")
    first, later = world.auction(), world.auction(closes_in=60)
    world.bid(trader, later, (1, "8.00", 100))
    world.bid(trader, first, (1, "10.00", 100))
    result = own(world, trader, world.close(first))
    assert (result["credit_limit"], result["bids"][0]["excluded"]) == ("100", "credit")
    assert own(world, trader, world.close(later))["bids"][0]["allocated"] == 100


def test_a_period_across_two_months_is_charged_to_both_and_adds_up(world):
    auction = world.auction([1, 1], start=datetime(2027, 1, 31, 22, 45, tzinfo=UTC))
    winner = world.bidder()
    world.bid(winner, auction, (1, "0.10", 1), (2, "0.10", 1))
    world.bid(world.bidder(), auction, (1, "0.01", 1), (2, "0.01", 1))
    world.close(auction)
    charges = Entry.objects.filter(reference=auction.code).order_by("value_date")
    assert [(str(e.value_date), str(e.amount)) for e in charges] == [
        ("2027-01-31", "0.03"),
        ("2027-02-01", "0.02"),
    ]
    assert own(world, winner, auction)["due"] == "0.05"


def test_a_late_clock_opens_and_closes_what_it_missed(world):
    trader, auction = world.bidder(), world.auction([10], opens_in=10)
    world.bid(trader, auction, (1, "2.00", 8), (1, "1.00", 8))
    world.clock.advance(days=1)
    assert own(world, trader, world.close(auction))["quantities"] == [8]
    assert verification.differences() == []


def test_a_corrupt_set_sets_its_auction_aside_and_the_others_close(world):
    trader = world.bidder()
    damaged, healthy = world.auction(), world.auction(border=world.reverse_border)
    bid_set = world.bid(trader, damaged, (1, "1.00", 1))
    world.bid(trader, healthy, (1, "1.00", 1))
    tamper(BidSet.objects.filter(pk=bid_set.pk), packed=b"\x90")
    world.close(healthy)
    admin = world.api(world.admin)
    assert [item["title"] for item in admin.read("work/")["results"]] == [damaged.code]
    assert not AuctionResult.objects.filter(auction=damaged).exists()
    tamper(BidSet.objects.filter(pk=bid_set.pk), packed=bid_set.packed)
    admin.write("POST", f"auctions/{damaged.code}/retry/")
    assert own(world, trader, world.close(damaged))["quantities"] == [1]


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        (SlotResult, {"price": 402}),
        (AuctionResult, {"winners": 2}),
        (Allocation, {"due": Decimal(1)}),
        (BidSet, {"packed": b"\x90"}),
        (Entry, {"amount": Decimal(1)}),
    ],
)
def test_verify_exits_with_one_on_an_edited_row(world, contest, model, changes):
    call_command("verify")
    tamper(model.objects.all(), **changes)
    with pytest.raises(CommandError) as failure:
        call_command("verify")
    assert failure.value.returncode == 1
