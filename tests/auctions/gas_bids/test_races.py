import threading

import pytest

from auctions.gas_bids import operations
from auctions.gas_bids.models import GasResult
from auctions.lifecycle import transitions
from portal import locks
from portal.errors import Invalid
from tests.gas_bids import locked
from tests.races import PATIENCE, in_thread, until_done_or_blocked

pytestmark = pytest.mark.django_db(transaction=True)


def switch_off(monkeypatch, space):
    acquire = locks.acquire
    monkeypatch.setattr(
        locks, "acquire", lambda s, *ids, **options: s == space or acquire(s, *ids, **options)
    )


def beside_an_uncommitted_bid(monkeypatch, bid, other):
    """Run `other` while `bid` has passed every check, but is not committed."""
    checked, go_on, record = threading.Event(), threading.Event(), operations.record

    def hold_the_first(*args, **kwargs):
        if not checked.is_set():
            checked.set()
            assert go_on.wait(PATIENCE)
        record(*args, **kwargs)

    monkeypatch.setattr(operations, "record", hold_the_first)
    first = in_thread(bid)
    assert checked.wait(PATIENCE)
    second = in_thread(other)
    until_done_or_blocked(second)
    go_on.set()
    first.result()
    return second.exception()


@pytest.mark.parametrize("with_lock", [True, False], ids=["locked", "control"])
def test_two_simultaneous_bids_cannot_together_pass_one_limit(market, monkeypatch, with_lock):
    poor = market.trader(limit="100")
    one, two = market.auction("uniform_price"), market.auction("ascending_clock")
    if not with_lock:
        switch_off(monkeypatch, locks.Space.CREDIT_ACCOUNT)
    refusal = beside_an_uncommitted_bid(
        monkeypatch, lambda: market.bid(poor, one, 60), lambda: market.bid(poor, two, 60)
    )
    assert (isinstance(refusal, Invalid), locked(poor)) == (
        (True, 60) if with_lock else (False, 120)
    )


@pytest.mark.parametrize("with_lock", [True, False], ids=["locked", "control"])
def test_a_bid_that_passed_the_gate_counts(world, market, a, monkeypatch, with_lock):
    auction = market.auction()
    if not with_lock:
        switch_off(monkeypatch, locks.Space.AUCTION)

    def close():
        world.clock.set(auction.closes_at)
        transitions.advance()

    assert beside_an_uncommitted_bid(monkeypatch, lambda: market.bid(a, auction, 60), close) is None
    assert GasResult.objects.get().allocated == (60 if with_lock else 0)
