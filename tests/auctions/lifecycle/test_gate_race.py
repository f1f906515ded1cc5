"""Bids against closing: every acknowledged bid is counted, and no late one is."""

import itertools
import threading
from datetime import timedelta

import pytest
from django.db import transaction

from auctions.bidding import operations
from auctions.bidding.models import BidSet
from auctions.lifecycle import transitions
from auctions.lifecycle.gate import GateClosed
from auctions.lifecycle.models import Auction
from auctions.results.models import Allocation, AuctionResult
from portal import locks, time, verification
from tests.races import PATIENCE, in_thread, until_done_or_blocked

pytestmark = pytest.mark.django_db(transaction=True)


def counted(auction):
    return {row.bid_set.receipt for row in Allocation.objects.filter(auction=auction)}


def close_during_a_bid(world, monkeypatch):
    """A bid passes the time check, and stalls while the gate closes. Is it counted?"""
    trader, auction = world.bidder(), world.auction()
    stalled, resume = threading.Event(), threading.Event()
    register = operations.register

    def slow_register(*args, **kwargs):
        stalled.set()
        assert resume.wait(PATIENCE)
        return register(*args, **kwargs)

    monkeypatch.setattr(operations, "register", slow_register)
    bid = in_thread(world.bid, trader, auction, (1, "5.00", 10))
    assert stalled.wait(PATIENCE)
    world.clock.set(auction.closes_at)
    closing = in_thread(transitions.advance)
    until_done_or_blocked(closing)
    resume.set()
    acknowledged = bid.result(PATIENCE)
    closing.result(PATIENCE)
    return acknowledged.receipt in counted(auction)


def test_a_bid_in_flight_at_the_gate_is_counted(world, monkeypatch):
    assert close_during_a_bid(world, monkeypatch)


def test_control_without_the_lock_that_acknowledged_bid_is_lost(world, monkeypatch):
    monkeypatch.setattr(locks, "acquire", lambda *args, **kwargs: None)
    assert not close_during_a_bid(world, monkeypatch)


def test_a_bid_that_waits_for_the_lock_past_the_gate_is_refused(world):
    trader, auction = world.bidder(), world.auction()
    with transaction.atomic():
        locks.acquire(locks.Space.AUCTION, auction.pk)
        bid = in_thread(world.bid, trader, auction, (1, "5.00", 10))
        until_done_or_blocked(bid)
        world.clock.set(auction.closes_at)
    with pytest.raises(GateClosed):
        bid.result(PATIENCE)


def test_a_rush_across_the_gate_with_two_clocks_counts_each_last_receipt(world):
    traders = [world.bidder(f"Trader {n}") for n in range(6)]
    auction = world.auction([10])
    # Each reading of the time moves it on, so the gate falls in the midst of the rush.
    ticks = itertools.count(-400)

    def bid_until_refused(trader):
        own = Auction.objects.get(pk=auction.pk)
        receipts = []
        for price in itertools.count(1):
            try:
                receipts.append(world.bid(trader, own, (1, price, 5)).receipt)
            except GateClosed:
                return receipts

    def run_clock():
        while transitions.advance():
            threading.Event().wait(0.02)

    with time.replaced(lambda: auction.closes_at + timedelta(milliseconds=next(ticks))):
        rush = [in_thread(bid_until_refused, trader) for trader in traders]
        clocks = [in_thread(run_clock) for _ in range(2)]
        receipts = [future.result(PATIENCE * 4) for future in rush]
        for future in clocks:
            future.result(PATIENCE)

    assert sum(map(len, receipts)) == BidSet.objects.count() > len(traders)
    assert counted(auction) == {own[-1] for own in receipts if own}
    assert not BidSet.objects.filter(registered_at__gte=auction.closes_at).exists()
    assert AuctionResult.objects.count() == 1
    assert verification.differences() == []


def test_a_stuck_lock_delays_one_gate_and_not_the_others(world, monkeypatch):
    monkeypatch.setattr(locks, "TIMEOUT", "50ms")
    stuck, other = world.auction(closes_in=20), world.auction(closes_in=30)
    world.clock.set(other.closes_at)
    with transaction.atomic():
        locks.acquire(locks.Space.AUCTION, stuck.pk, shared=True)
        in_thread(transitions.advance).result(PATIENCE)
    assert [result.auction for result in AuctionResult.objects.all()] == [other]
    world.close(stuck)
