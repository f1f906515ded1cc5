import json
from decimal import Decimal

import pytest

from auctions.gas.models import Offer
from auctions.lifecycle.models import Auction
from auctions.lifecycle.operations import cancel
from auctions.limits.operations import set_unbundled_limit
from auctions.mechanisms.gas_calendar import year_period
from portal.errors import Invalid


def remainders(auction):
    found = Auction.objects.filter(gas__remainder_of=auction).order_by("pk")
    return [(one.seller.name, one.offered[0], one.status) for one in found]


def published(gas, exit=100, entry=80, mechanism="uniform_price", **terms):
    auction = gas.draft(mechanism, bundled=True, **terms)
    gas.offer(gas.exit, auction, exit)
    gas.offer(gas.entry, auction, entry)
    return gas.step(auction)


def test_the_lesser_offer_is_bundled_and_the_difference_is_offered_unbundled(gas):
    auction = published(gas)
    assert (auction.gas.offered, remainders(auction)) == (80, [("Upstream Gas", 20, "set")])
    rest = Auction.objects.get(gas__remainder_of=auction)
    assert (rest.gas.is_bundled, rest.gas.reserve_price) == (False, 1)
    with pytest.raises(Invalid, match="Change your offer there"):
        gas.offer(gas.exit, rest, 50)


def test_a_change_in_set_is_bundled_again(gas):
    auction = published(gas)
    gas.offer(gas.entry, auction, 130)
    auction.refresh_from_db()
    assert auction.gas.offered == 100
    assert remainders(auction) == [("Upstream Gas", 0, "cancelled"), ("Downstream Gas", 30, "set")]


def test_the_yearly_unbundled_limit_caps_the_remainder(gas):
    set_unbundled_limit(actor=gas.exit, place_key=gas.point.place_key, gas_year=2027, quantity=15)
    start, end = year_period(2027)
    auction = published(
        gas, 100, 80, "ascending_clock", runtime="yearly", period_start=start, period_end=end
    )
    assert (auction.gas.offered, remainders(auction)) == (80, [("Upstream Gas", 15, "set")])


def test_a_remainder_that_was_cancelled_by_hand_does_not_come_back(gas):
    auction = published(gas)
    cancel(actor=gas.exit, auction=Auction.objects.get(gas__remainder_of=auction), reason="Works")
    gas.offer(gas.entry, auction, 70)
    assert remainders(auction) == [("Upstream Gas", 20, "cancelled")]


def test_zero_capacity_cancels_and_a_missing_offer_counts_as_zero(gas):
    auction = gas.draft(bundled=True)
    gas.offer(gas.exit, auction)
    assert (gas.step(auction).status, auction.offered) == ("cancelled", [0])
    assert remainders(auction) == [("Upstream Gas", 100, "set")]
    assert gas.world.api().read(f"auctions/{auction.code}/")["gas"]["reserve_price"] is None


@pytest.mark.parametrize(
    ("kind", "steps"), [("absolute", ("3", "0.75")), ("percent", ("1", "0.25"))]
)
def test_steps_are_summed_or_the_lesser_counts(gas, kind, steps):
    other = {"large_step": "2", "small_step": "0.5"}
    auction = gas.auction("ascending_clock", bundled=True, premium_kind=kind, entry=other)
    assert (auction.gas.large_step, auction.gas.small_step) == tuple(map(Decimal, steps))


def test_a_bundle_in_two_currencies_keeps_the_rate_of_its_publication(gas):
    gas.use_currency(gas.entry, "HUF", "400")
    forints = {"reserve_price": "400", "large_step": "200", "small_step": "100"}
    auction = gas.auction("ascending_clock", bundled=True, reserve_price="3", entry=forints)
    assert (auction.currency, auction.gas.large_step) == ("EUR", Decimal("1.5"))
    prices = auction.gas.pricing.prices(Decimal(2))
    assert [(p.unit_price, p.currency) for p in prices] == [(Decimal("4.5"), "EUR"), (600, "HUF")]


def test_converted_small_steps_still_make_up_the_large_step(gas):
    gas.use_currency(gas.entry, "HUF", "300")
    forints = {"large_step": "400", "small_step": "100"}
    terms = gas.auction("ascending_clock", bundled=True, entry=forints).gas
    assert terms.large_step == 4 * terms.small_step == Decimal("2.3333333332")


def test_a_premium_in_per_cent_can_have_its_own_basis(gas):
    auction = gas.auction(premium_kind="percent", reserve_price="2", premium_basis="10")
    assert auction.gas.pricing.prices(Decimal(5))[0].unit_price == Decimal("2.5")


def test_the_bid_limit_is_a_share_of_the_operators_own_offer(gas):
    auction = gas.auction(
        offered=200, bundled=True, bid_limit="25", entry={"capacity": 120, "bid_limit": None}
    )
    assert auction.gas.bid_limit == 50


def test_pro_rata_is_unbundled_only(gas):
    with pytest.raises(Invalid, match="unbundled"):
        gas.draft("pro_rata", bundled=True)


def test_each_deadline_narrows_what_may_be_edited_even_if_the_clock_is_late(gas):
    auction = gas.draft()
    gas.offer(gas.exit, auction, bid_limit="50")
    gas.clock.set(auction.gas.first_deadline)
    with pytest.raises(Invalid, match="fixed since the first"):
        gas.offer(gas.exit, auction, bid_limit="60")
    assert gas.offer(gas.exit, auction, 90)
    gas.clock.set(auction.gas.second_deadline)
    with pytest.raises(Invalid, match="after the second deadline"):
        gas.offer(gas.exit, auction, 80)


def test_one_bad_row_refuses_the_whole_batch(gas):
    first, second = gas.draft(), gas.draft("ascending_clock")
    rows = [
        {"auction": first.code, "capacity": 5, "reserve_price": "0.0000000001"},
        {
            "auction": second.code,
            "capacity": 5,
            "reserve_price": "1",
            "large_step": "1",
            "small_step": "0.3",
        },
    ]
    api = gas.world.api(gas.exit)
    answer = api.call("PATCH", "gas/offers/", {"offers": rows})
    assert answer.status_code == 400
    assert f"{second.code}: A whole number of small steps" in answer.content.decode()
    assert not Offer.objects.exclude(capacity=None).exists()
    api.write("PATCH", "gas/offers/", {"offers": rows[:1]})
    assert api.read("gas/offers/")["results"][0]["reserve_price"] == "0.0000000001"


def test_an_offer_is_private_until_it_is_published(gas):
    auction = gas.draft()
    gas.offer(gas.exit, auction, 7654)
    for is_public in (False, True):
        shown = gas.world.api(gas.entry).read(f"auctions/{auction.code}/")["gas"]["offers"][0]
        assert (shown["capacity"] == 7654) == is_public
        assert (
            b"7,654" in gas.world.browser().get(auction.get_absolute_url()).content
        ) == is_public
        gas.step(auction)


def test_the_excel_template_reads_back_unchanged_and_a_csv_changes_only_its_columns(gas):
    auction, api = gas.draft("ascending_clock"), gas.world.api(gas.exit)
    gas.offer(gas.exit, auction, reserve_price="1.125", notes="=1+1")
    template = api.call("GET", "gas/offers/file/").content
    assert api.upload("gas/offers/file/", file=template).json() == {"changed": []}
    content = f"Auction;Capacity (kWh/h)\n{auction.code.lower()};250\n".encode()
    [changed] = api.upload("gas/offers/file/", file=content).json()["changed"]
    assert (changed["capacity"], changed["reserve_price"]) == (250, "1.125")


@pytest.mark.parametrize("heading", ["Capacity (kWh/d)", "Capacity MWh", "Reserve price (HUF)"])
def test_a_file_in_another_unit_is_refused(gas, heading):
    content = f"Auction,{heading}\n{gas.draft().code},250\n".encode()
    answer = gas.world.api(gas.exit).upload("gas/offers/file/", file=content)
    assert b"wrong_unit" in answer.content


def test_the_grid_does_not_overwrite_a_colleague_unawares(gas):
    auction, browser = gas.draft(), gas.world.browser(gas.exit)
    seen = browser.get("/gas/offers/").context["seen"]
    gas.offer(gas.exit, auction, 70, reserve_price="2")
    cells = json.dumps([["90"] + [""] * 7])
    page = browser.post("/gas/offers/", {"seen": seen, "cells": cells})
    assert b"A colleague has changed" in page.content
    assert [cell["value"] for cell in page.context["rows"][0][1][:2]] == ["90", "2"]
    assert Offer.objects.get().capacity == 70
