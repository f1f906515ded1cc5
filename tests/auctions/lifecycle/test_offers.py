from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from auctions.bidding.queries import current
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import check_offer, publish_offer
from auctions.lifecycle.operations import create_auction
from auctions.results.models import Allocation
from portal import verification
from portal.errors import Conflict, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from tests.auctions.calendar.helpers import local, nominate

START = local("2027-01-12 00:00")


def without_offer(world, *, slots=2, is_base=False):
    return create_auction(
        actor=world.operator,
        border=world.border,
        period_start=START,
        period_end=START + timedelta(minutes=15 * slots),
        opens_at=world.clock.now + timedelta(minutes=5),
        closes_at=world.clock.now + timedelta(minutes=35),
        offered=None,
        is_base=is_base,
    )


def offer(world, auction, **figures):
    return publish_offer(actor=world.operator, auction=auction, figures=Figures(**figures))


def upload(world, auction, text):
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("offer.csv", text.encode())})
    url = f"/api/v1/auctions/{auction.code}/offer/"
    return world.api(world.operator).generic("PUT", url, body, MULTIPART_CONTENT).json()


def test_a_gate_waits_for_its_offer_and_then_checks_the_pre_bids(world):
    bidder, auction = world.bidder(), without_offer(world)
    world.clock.run(auction.opens_at + timedelta(minutes=10))
    world.bid(bidder, auction, (1, "9.00", 60), (1, "1.00", 60))
    assert world.position(bidder).held == 0
    assert world.api().read(f"auctions/{auction.code}/")["offered"] == []

    offer(world, auction, offered=[100])
    assert auction.status == "active"
    assert current(bidder.organisation, auction).bids == [(1, 900, 60)]
    assert world.position(bidder).held > 0


def test_each_offer_is_a_public_version_until_fifteen_minutes_before_closure(world):
    auction = world.auction([100, 100])
    world.clock.advance(minutes=15)
    offer(world, auction, offered=[80, 90])
    world.clock.advance(seconds=1)
    with pytest.raises(Conflict, match="final"):
        offer(world, auction, offered=[70])
    versions = world.api().read(f"auctions/{auction.code}/specifications/")["results"]
    assert [(v["version"], v["offered"]) for v in versions] == [(2, [80, 90]), (1, [100, 100])]


def test_a_lower_offer_warns_at_once_and_trims_at_closure(world):
    bidder, auction = world.bidder(), world.auction()
    world.bid(bidder, auction, (1, "9.00", 60), (1, "1.00", 40))
    offer(world, auction, offered=[70])
    queue.drain()
    assert Notice.objects.get(key__startswith="lower-offer").organisation == bidder.organisation
    world.close(auction)
    assert Allocation.objects.get().excluded == {"1": "capacity"}
    assert verification.differences() == []


def test_an_offer_is_the_ntc_less_net_schedules_capped_by_the_security_limit(world):
    figures = {"ntc": [500], "schedules": [100, -50, -200, 600], "security_limit": [600]}
    assert offer(world, without_offer(world, slots=4), **figures).offered == [400, 550, 600, 0]


def test_rights_that_can_still_be_nominated_are_not_sold_twice(world):
    holder = world.bidder()
    for border in (world.border, world.reverse_border):
        sold = world.auction([100], border=border)
        world.bid(holder, sold, (1, "1.00", 100))
        world.close(sold)
    nominate(holder, world.border, START.date(), {1: 30})
    auction, base = without_offer(world), without_offer(world, is_base=True)
    first = offer(world, auction, ntc=[500])
    assert (first.nominated, first.reserved, first.offered) == ([30, 0], [70, 0], [400, 500])
    assert check_offer(actor=world.operator, auction=base, figures=Figures(ntc=[500])).offered == [
        400
    ]

    nominate(holder, world.reverse_border, START.date(), {1: 45})
    world.clock.run(auction.opens_at)
    auction.refresh_from_db()
    assert (auction.specification_version, auction.offered) == (2, [445, 500])


def test_an_offer_is_uploaded_as_people_save_it(world):
    auction = without_offer(world)
    text = "Capacity\nStart;NTC (MW);net schedules\n00:00;500,0;-20\n00:15;400 MW;\n"
    answer = upload(world, auction, text)
    assert (answer["source"], answer["offered"]) == ("file", [520, 400])
    assert "no figure for slot 2" in upload(world, auction, "slot,offered\n1,5\n")["detail"]
    assert "Row 2" in upload(world, auction, 'slot,offered\n1,"1,250"\n2,5')["detail"]
    other = "auction,slot,offered\nX-1,1,5\nX-1,2,5"
    assert upload(world, auction, other)["errors"][0]["code"] == "wrong_auction"


def test_the_page_reads_its_own_template_and_publishes_only_what_it_previewed(world):
    auction, page = world.auction([100, 90]), world.browser(world.operator)
    url = f"{auction.get_absolute_url()}offer/"
    template = SimpleUploadedFile("offer.xlsx", page.get(f"{url}?template").content)
    previewed = page.post(url, {"file": template}).context["form"].data
    assert previewed["offered"] == "100; 90"
    assert page.post(url, {**previewed, "offered": "5", "publish": ""}).status_code == 200
    assert page.post(url, {**previewed, "publish": ""}).status_code == 302
    auction.refresh_from_db()
    assert (auction.specification_version, auction.offered) == (2, [100, 90])


@pytest.mark.parametrize(
    "figures",
    [
        {},
        {"offered": [1], "ntc": [1]},
        {"offered": [1], "schedules": [1]},
        {"ntc": [1, 2, 3]},
        {"offered": [-1]},
    ],
)
def test_unclear_figures_are_refused(world, figures):
    with pytest.raises(Invalid):
        offer(world, without_offer(world), **figures)


def test_a_monthly_base_auction_is_created_on_the_page_with_its_offer_to_follow(world):
    form = {
        "border": world.border.pk,
        "product": "Monthly",
        "day": "2027-02-14",
        "period_start": "00:00",
        "period_end": "24:00",
        "opens_at": "2027-01-20T10:00",
        "closes_at": "2027-01-22T14:00",
    }
    response = world.browser(world.operator).post("/auctions/new/", form, follow=True)
    auction = response.context["auction"]
    assert (auction.code, auction.status) == ("CH-IT-M-BASE-------270201-01", "setting")
    assert upload(world, auction, "Offered (MW)\n150\n")["offered"] == [150]
