from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.bidding.operations import withdraw_bids
from auctions.bidding.queries import current
from auctions.default_bids.operations import end_default_bids, save_bids
from auctions.results.models import Allocation
from participants.organisations.models import Organisation
from portal import verification
from portal.errors import Forbidden, Invalid
from portal.notices.models import Notice
from tests.auctions.calendar.helpers import auction, default_bids, local, product, run
from tests.world import entries

FIRST = "CH-IT-I-ID1 270112"


@pytest.fixture
def bidder(world):
    product(world, standing_offer=100)
    return world.bidder()


def placed(bidder, code=FIRST):
    bid_set = current(bidder.organisation, auction(code))
    return bid_set and bid_set.bids


def notice(bidder):
    return Notice.objects.get(organisation=bidder.organisation, key__startswith="default-bids:")


def test_default_bids_are_placed_and_acknowledged_at_each_opening(world, bidder):
    default_bids(world, bidder, (1, "12.34", 57))
    assert placed(bidder) is None and world.position(bidder).held == 0
    run(world, "2027-01-11 16:00")
    assert placed(bidder) == [(1, 1234, 57)] and world.position(bidder).held > 0
    receipt = current(bidder.organisation, auction(FIRST)).receipt
    assert notice(bidder).body == f"Your default bids are registered with receipt {receipt}."
    run(world, "2027-01-12 16:00")
    assert placed(bidder, "CH-IT-I-ID1 270113") == [(1, 1234, 57)]


def test_default_bids_over_the_offer_are_trimmed_weakest_first_with_a_notice(world, bidder):
    default_bids(world, bidder, (1, "50.00", 1), (1, "10.00", 100), (2, "1.00", 100))
    run(world, "2027-01-11 16:00")
    assert placed(bidder) == [(1, 1000, 100), (2, 100, 100)]
    assert "lowest value were rejected" in notice(bidder).body


def test_default_bids_overwrite_neither_a_pre_bid_nor_its_withdrawal(world, bidder):
    absent = world.bidder("Absent")
    for actor in (bidder, absent):
        default_bids(world, actor, (1, "5.00", 5))
    world.bid(bidder, auction(FIRST), (2, "7.00", 7))
    withdraw_bids(actor=absent, auction=auction(FIRST))
    run(world, "2027-01-11 16:00")
    assert (placed(bidder), placed(absent)) == ([(2, 700, 7)], [])


@pytest.mark.parametrize(
    ("eve", "code", "slots"),
    [("2027-03-27", "270328", [8, 9]), ("2027-10-30", "271031", [8, 9, 13, 17])],
)
def test_default_bids_keep_their_clock_time_on_a_clock_change_day(world, eve, code, slots):
    world.clock.set(local(f"{eve} 12:00"))
    product(world, standing_offer=100)
    bidder = world.bidder()
    default_bids(world, bidder, (8, "1.45", 1), (9, "2.00", 1), (13, "3.00", 1))
    run(world, f"{eve} 16:00")
    bids, day = placed(bidder, f"CH-IT-I-ID1 {code}"), auction(f"CH-IT-I-ID1 {code}")
    assert [slot for slot, _cents, _mw in bids] == slots
    assert all(int(day.slots[s - 1].label[:5].replace(":", "")) == cents for s, cents, _mw in bids)


def test_default_bids_keep_to_their_border_product_and_days(world, bidder):
    product(world, "id2", standing_offer=100)
    product(world, "daily", standing_offer=100)
    product(world, border=world.reverse_border, standing_offer=100)
    default_bids(world, bidder, (1, "5.00", 5), valid_from=date(2027, 1, 13))
    default_bids(world, bidder, (48, "6.00", 6), product="I-ID2", valid_until=date(2027, 1, 12))
    default_bids(world, bidder, (1, "7.00", 7), product="D-BASE")
    for hour in ("11 16", "12 09", "12 16", "13 09"):
        run(world, f"2027-01-{hour}:00")
    assert placed(bidder) is placed(bidder, "IT-CH-I-ID1 270113") is None
    assert placed(bidder, "CH-IT-I-ID1 270113") == [(1, 500, 5)]
    assert placed(bidder, "CH-IT-I-ID2 270112") == [(48, 600, 6)]
    assert placed(bidder, "CH-IT-I-ID2 270113") is None
    assert placed(bidder, "CH-IT-D-BASE 270113") == [(1, 700, 7)]


def test_a_late_clock_places_the_default_bids_as_they_stood_at_the_opening(world, bidder):
    leaver = world.bidder("Leaver")
    defaults = default_bids(world, bidder, (1, "5.00", 5))
    end_default_bids(actor=leaver, defaults=default_bids(world, leaver, (1, "9.00", 9)))
    world.clock.set(local("2027-01-11 16:01"))
    save_bids(actor=bidder, defaults=defaults, entries=entries((1, "6.00", 6)))
    run(world, "2027-01-11 17:00")
    assert (placed(bidder), placed(leaver)) == ([(1, 500, 5)], None)
    assert auction(FIRST).is_closed and verification.differences() == []


def test_a_suspended_member_has_no_default_bids_placed_and_sets_none(world, bidder):
    defaults = default_bids(world, bidder, (1, "5.00", 5))
    Organisation.objects.filter(pk=bidder.organisation_id).update(status="suspended")
    bidder.organisation.refresh_from_db()
    run(world, "2027-01-11 16:00")
    assert placed(bidder) is None and "not placed" in notice(bidder).subject
    with pytest.raises(Forbidden):
        save_bids(actor=bidder, defaults=defaults, entries=entries((1, "6.00", 6)))
    assert end_default_bids(actor=bidder, defaults=defaults).ended_at


def test_a_bid_rule_that_has_tightened_since_drops_the_weakest(world, bidder):
    default_bids(world, bidder, (1, "1.00", 5), (1, "2.00", 5), valid_from=date(2027, 1, 13))
    world.market.bids_per_slot = 1
    world.market.save()
    run(world, "2027-01-12 16:00")
    assert placed(bidder, "CH-IT-I-ID1 270113") == [(1, 200, 5)]


def test_both_directions_closing_at_once_share_one_credit_limit(world):
    bidder = world.bidder(collateral="300", country="CH")
    for border, price in ((world.border, "10.00"), (world.reverse_border, "8.00")):
        product(world, border=border, standing_offer=100)
        default_bids(world, bidder, (1, price, 100), border=border)  # 250 and 200 EUR at most
    run(world, "2027-01-11 16:00")
    assert world.position(bidder).held == 450
    run(world, "2027-01-11 16:30")
    assert [a.excluded for a in Allocation.objects.order_by("auction")] == [{}, {"0": "credit"}]


def test_two_sets_cannot_cover_one_delivery_day(world, bidder):
    default_bids(world, bidder, valid_until=date(2027, 1, 31))
    with pytest.raises(Invalid, match="already cover"):
        default_bids(world, bidder, valid_from=date(2027, 1, 31))
    assert default_bids(world, bidder, valid_from=date(2027, 2, 1)).number == 2


def test_default_bids_are_kept_by_api_and_their_download_reads_back(world, bidder):
    api, bids = world.api(bidder), entries((1, "12.50", 10), (1, "0.00", 5), (96, "3.00", 1))
    body = {"market": world.market.code, "border": "CH-IT", "product": "I-ID1"}
    assert api.write("POST", "default-bids/", body)["status"] == "empty"
    api.write("PUT", "default-bids/1/bids/", {"bids": bids})
    assert (
        api.call("PUT", "default-bids/1/bids/", {"bids": entries((97, "1", 1))}).status_code == 400
    )
    assert api.call("PUT", "default-bids/1/bids/", {"bids": [], "replaces": 0}).status_code == 409
    assert api.read("default-bids/1/bids/")["bids"] == bids

    file = SimpleUploadedFile("b.xlsx", world.browser(bidder).get("/default-bids/1/file/").content)
    checked = api.post("/api/v1/default-bids/1/bids/check/", {"file": file}).json()
    assert [each["change"] for each in checked["changes"]] == ["unchanged"] * 3
    assert api.write("PATCH", "default-bids/1/", {"valid_until": "2027-06-30"})["valid_until"]
    api.write("DELETE", "default-bids/1/")
    assert api.read("default-bids/1/")["status"] == "ended"
