from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from auctions.lifecycle.gate import GateClosed
from auctions.lifecycle.operations import cancel, cancel_all, create_auction
from auctions.results.models import Allocation
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.messages.models import MarketMessage
from portal.notices.models import Notice


def test_cancelling_an_open_auction_frees_credit_and_tells_every_member(world):
    bidder, bystander = world.bidder(), world.bidder("Bystander")
    auction = world.auction()
    world.bid(bidder, auction, (1, "10.00", 100))
    assert world.position(bidder).held > 0

    cancel(actor=world.operator, auction=auction, reason="Wrong offer")
    queue.drain()

    assert world.position(bidder).held == 0
    assert "Wrong offer" in MarketMessage.objects.get().body
    told = Notice.objects.filter(subject__contains="is cancelled")
    assert {bidder.organisation, bystander.organisation} <= {n.organisation for n in told}
    with pytest.raises(GateClosed, match="cancelled"):
        world.bid(bidder, auction, (1, "11.00", 100))
    world.clock.run(auction.closes_at)
    answer = world.api().read(f"auctions/{auction.code}/")
    assert (answer["status"], answer["cancellation_reason"]) == ("cancelled", "Wrong offer")


def test_cancelling_after_results_reverses_each_charge_with_a_new_entry(world):
    bidder = world.bidder()
    auction = world.sale(bidder)
    cancel(actor=world.admin, auction=auction, reason="Wrong price")

    charge, reversal = Entry.objects.filter(reference=auction.code).order_by("pk")
    assert (reversal.debit, reversal.credit) == (Account.INCOME, Account.UNBILLED)
    assert (reversal.amount, reversal.value_date) == (Decimal("250.00"), charge.value_date)
    assert reversal.key.startswith("cancellation:")
    assert world.position(bidder).outstanding == 0
    assert world.api().call("GET", f"auctions/{auction.code}/results/").status_code == 409
    assert world.api(bidder).read("allocations/")["results"] == []
    assert verification.differences() == []
    with pytest.raises(Conflict, match="already cancelled"):
        cancel(actor=world.admin, auction=auction, reason="Again")


def test_a_bulk_cancellation_is_whole_or_nothing_and_makes_one_announcement(world):
    world.market.allows_late_cancellation = False
    world.market.save()
    closed = world.close(world.auction())
    auctions = [world.auction(), world.auction(border=world.reverse_border, opens_in=5)]
    with pytest.raises(Conflict, match="has closed"):
        cancel_all(actor=world.operator, auctions=[*auctions, closed], reason="Outage")
    assert not MarketMessage.objects.exists()

    cancel_all(actor=world.operator, auctions=auctions, reason="Outage")
    assert all(auction.code in MarketMessage.objects.get().body for auction in auctions)


def test_only_the_borders_operator_or_the_platform_cancels_and_says_why(world):
    auction = world.auction()
    for actor in (world.bidder(), world.member("Other", kind=Kind.SYSTEM_OPERATOR)):
        with pytest.raises(Forbidden):
            cancel(actor=actor, auction=auction, reason="Mine")
    with pytest.raises(Invalid):
        cancel(actor=world.operator, auction=auction, reason=" ")


def test_a_base_product_is_one_slot_and_is_charged_for_all_its_hours(world):
    winner, loser = world.bidder(), world.bidder("Loser")
    auction = create_auction(
        actor=world.operator,
        border=world.border,
        horizon="Monthly",
        is_base=True,
        period_start=datetime(2027, 2, 28, 23, tzinfo=UTC),
        period_end=datetime(2027, 3, 31, 22, tzinfo=UTC),
        opens_at=world.clock.now,
        closes_at=world.clock.now + timedelta(hours=1),
        offered=[10],
    )
    assert auction.code == "CH-IT-M-BASE-------270301-01"
    world.bid(winner, auction, (1, "2.00", 10))
    world.bid(loser, auction, (1, "1.00", 10))
    assert world.close(auction).result.congestion_income == 2 * 10 * 743
    assert b"01 Mar 2027" in world.browser(winner).get(auction.get_absolute_url()).content


def test_the_bids_of_a_member_suspended_before_closure_do_not_count(world):
    suspended, other = world.bidder("Suspended"), world.bidder()
    auction = world.auction()
    world.bid(suspended, auction, (1, "50.00", 100))
    world.bid(other, auction, (1, "5.00", 100))
    row = Organisation.objects.filter(pk=suspended.organisation_id)
    row.update(status="suspended")

    result = world.close(auction).result
    assert (result.participants, result.highest_price) == (1, 0)
    barred = Allocation.objects.get(organisation=suspended.organisation)
    assert (barred.quantities, barred.excluded) == ([0], {"0": "suspended"})
    assert world.position(suspended).outstanding == 0
    row.update(status="approved")
    assert verification.differences() == []
