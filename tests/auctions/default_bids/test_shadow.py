from datetime import timedelta

import pytest

from auctions.default_bids.operations import save_bids
from auctions.default_bids.shadow.operations import announce_shadow_auction, confirm, launch
from auctions.lifecycle.operations import cancel
from auctions.results.models import Allocation
from auctions.rights.models import Holding
from participants.ledger.models import Entry
from portal import verification
from portal.errors import Conflict
from portal.notices.models import Notice
from tests.auctions.calendar.helpers import default_bids, local
from tests.world import entries

START = local("2027-01-12 12:00")  # slot 49 of the day


def announce(world, border=None):
    return announce_shadow_auction(
        actor=world.operator,
        border=border or world.border,
        period_start=START,
        period_end=START + timedelta(minutes=15),
        launches_at=world.clock.now + timedelta(minutes=5),
        offered=[100],
    )


@pytest.fixture
def winner(world):
    world.market.allows_shadow_auctions = True
    world.market.save()
    default_bids(world, world.bidder("Loser"), (49, "2.00", 100), product="D-SHADOW")
    actor = world.bidder()
    actor.defaults = default_bids(world, actor, (49, "8.00", 100), product="D-SHADOW")
    return actor


def test_a_market_without_a_fallback_has_no_shadow_auctions(world):
    with pytest.raises(Conflict, match="no shadow auctions"):
        announce(world)


def test_participants_without_default_bids_are_warned_and_may_still_set_some(world, winner):
    late = world.bidder("Late")
    auction = announce(world)
    warned = Notice.objects.filter(body__contains="no default bids")
    assert [notice.organisation for notice in warned] == [late.organisation]
    with pytest.raises(Conflict, match="default bids only"):
        world.bid(late, auction, (1, "9.00", 1))
    default_bids(world, late, (49, "9.00", 1), product="D-SHADOW")
    world.clock.run(auction.closes_at)
    assert confirm(actor=world.operator, auction=auction).result.participants == 3


def test_a_shadow_auction_sells_nothing_until_it_is_confirmed(world, winner):
    auction, api = announce(world), world.api(world.operator)
    world.clock.advance(minutes=1)
    assert api.write("POST", f"auctions/{auction.code}/launch/")["status"] == "approval"
    world.clock.advance(seconds=1)
    save_bids(actor=winner, defaults=winner.defaults, entries=entries((49, "1.00", 1)))
    assert api.read(f"auctions/{auction.code}/provisional/")["slots"][0]["price"] == "8.00"
    assert world.position(winner).held > 0
    assert not Allocation.objects.exists() and not Holding.objects.exists()
    assert not Entry.objects.filter(reference=auction.code).exists()

    assert api.write("POST", f"auctions/{auction.code}/confirm/")["status"] == "closed"
    assert Entry.objects.get(reference=auction.code).amount == 200
    assert Holding.objects.get().organisation == winner.organisation
    assert world.position(winner).held == 0 and verification.differences() == []
    assert api.call("POST", f"auctions/{auction.code}/confirm/").status_code == 409


def test_both_directions_launched_at_one_instant_are_one_credit_pool(world, winner):
    poor = world.bidder("Poor", collateral="400")
    for border, price in ((world.border, "12.00"), (world.reverse_border, "10.00")):
        default_bids(world, poor, (49, price, 100), product="D-SHADOW", border=border)
    there, back = announce(world), announce(world, world.reverse_border)
    world.clock.run(there.closes_at)
    api = world.api(world.operator)
    assert back.code in world.browser(world.operator).get(f"/auctions/{there.code}/confirm/").text
    assert api.read(f"auctions/{there.code}/provisional/")["slots"][0]["price"] == "12.00"
    api.write("POST", f"auctions/{there.code}/confirm/")
    own = Allocation.objects.filter(organisation=poor.organisation).order_by("auction")
    assert [each.quantities for each in own] == [[100], [0]]  # the weaker bid goes
    assert verification.differences() == []


@pytest.mark.parametrize("by", ["operator", "clock"])
def test_a_shadow_auction_that_is_not_confirmed_is_void(world, winner, by):
    auction = launch(actor=world.operator, auction=announce(world))
    if by == "operator":
        cancel(actor=world.operator, auction=auction, reason="The coupling ran after all")
    world.clock.run(START)
    auction.refresh_from_db()
    assert auction.is_cancelled and world.position(winner).outstanding == 0
    with pytest.raises(Conflict):
        confirm(actor=world.operator, auction=auction)
