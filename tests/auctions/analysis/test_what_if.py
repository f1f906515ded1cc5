import json
import random

import pytest

from auctions.analysis.what_if import WhatIf
from auctions.results.models import Allocation
from tests.world import entries


@pytest.fixture
def sale(world):
    """100 MW go to a rival's 60 MW at 9.00 and, at 5.00, to 40 of my 50 MW."""
    world.me, rival = world.bidder("Me"), world.bidder("Rival")
    auction = world.auction([100])
    world.bid(world.me, auction, (1, "5.00", 50))
    world.bid(rival, auction, (1, "9.00", 60), (1, "2.00", 30))
    return auction


def test_a_bidder_sees_what_other_bids_would_have_won_and_paid(world, sale):
    api, path = world.api(world.me), f"auctions/{sale.code}/what-if/"
    assert api.call("POST", path, {"bids": []}).status_code == 409  # the bids are still sealed
    world.close(sale)
    answer = api.write("POST", path, {"bids": entries((1, "5.00", 30))})
    assert answer["slots"] == [
        {
            "slot": 1,
            "allocated": 30,
            "price": "2.00",
            "actual_allocated": 40,
            "actual_price": "5.00",
        }
    ]
    assert (answer["due"], answer["actual_due"], answer["over_credit"]) == ("15.00", "50.00", False)
    assert api.write("POST", path, {"bids": entries((1, "99999.00", 100))})["over_credit"]
    refused = api.call("POST", path, {"bids": entries((1, "5.00", 101))}).json()
    assert refused["errors"][0]["code"] == "over_offer"
    onlooker = world.api(world.bidder("Onlooker"))
    assert onlooker.write("POST", path, {"bids": entries((1, "5.00", 50))})["volume"] == "5"


def test_the_page_reads_a_decimal_comma_and_keeps_a_faulty_cell(world, sale):
    page, url = world.browser(world.me), f"/auctions/{world.close(sale).code}/what-if/"
    assert 'id="due">15.00' in page.post(url, {"cells": json.dumps([["5,5", "30", "", ""]])}).text
    refused = page.post(url, {"cells": json.dumps([["five", "30", "1.00", ""]])}).text
    assert 'value="five"' in refused
    assert "the quantity is missing" in refused


@pytest.mark.parametrize("distinct_prices", [True, False])
def test_a_replay_equals_the_real_auction_with_those_bids_ties_included(world, distinct_prices):
    world.market.distinct_prices = distinct_prices
    world.market.save()
    dice, slots = random.Random(7), 24
    me, *rivals = (world.bidder(f"Trader {n}") for n in range(4))

    def some_bids():
        draw = dice.sample if distinct_prices else dice.choices
        return [
            (slot, f"{price}.00", dice.randint(1, 6))
            for slot in range(1, slots + 1)
            for price in draw(range(4), k=dice.randint(0, 3))
        ]

    first, second = world.auction([18] * slots), world.auction([18] * slots)
    for rival in rivals:
        bids = some_bids()
        for auction in (first, second):
            world.bid(rival, auction, *bids)
    world.bid(me, first, *some_bids())
    world.bid(me, second, *(other := some_bids()))
    replay = WhatIf(me, world.close(first)).read(entries(*other))
    real = Allocation.objects.get(auction=second, organisation=me.organisation)
    assert [slot.allocated for slot in replay.slots] == real.quantities
    assert replay.due == real.due != replay.actually_due
