from datetime import timedelta

import pytest
from django.core import mail

from auctions.gas import course
from auctions.gas.control import intervene
from auctions.gas.models import MECHANISMS
from auctions.gas.news import queue_mails
from auctions.lifecycle import transitions
from auctions.lifecycle.gate import GateClosed, require_open
from auctions.lifecycle.models import Status
from auctions.lifecycle.operations import cancel
from auctions.lifecycle.transitions import Move
from portal.errors import Conflict, Forbidden
from portal.jobs.queue import drain


@pytest.fixture
def endless(monkeypatch):
    """Every round is followed by another."""
    monkeypatch.setattr(
        course, "_round_ends", [lambda due: dict.fromkeys(due, Move(Status.PITSTOP))]
    )
    for mechanism in MECHANISMS:
        monkeypatch.setitem(transitions._steps, (mechanism, Status.PITSTOP), [(90, queue_mails)])


def by_hand(gas, auction, action):
    return intervene(actor=gas.world.admin, auction=auction, action=action, reason="A fault")


def test_an_auction_passes_through_the_statuses_at_its_deadlines(gas):
    auction = gas.draft()
    gas.offer(gas.exit, auction)
    times = [auction.gas.first_deadline, auction.gas.second_deadline]
    times += [auction.opens_at, auction.closes_at]
    passed = [(gas.step(auction).status, gas.clock.now) for _ in times]
    assert passed == list(zip(["set", "pending", "active", "closed"], times, strict=True))
    drain()


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_mechanism_opens_with_its_parameters(gas, mechanism):
    auction = gas.auction(mechanism, 5 * 10**9, bundled=mechanism != "pro_rata")
    assert (auction.status, auction.gas.offered) == ("active", 5 * 10**9)
    assert auction.gas.reserve_price == len(auction.gas.offers)
    assert not auction.gas.is_clock or auction.gas.clock.next_round.number == 1


def test_a_pit_stop_takes_no_bids_and_is_followed_by_the_next_round(gas, endless):
    auction = gas.auction("ascending_clock")
    ended_at = auction.closes_at
    assert (gas.step(auction).status, auction.round) == ("pitstop", 1)
    with pytest.raises(GateClosed):
        require_open(auction, gas.clock.now)
    drain()
    assert any("Round 1 has ended" in message.body for message in mail.outbox)
    assert (gas.step(auction).status, auction.round) == ("active", 2)
    assert auction.opens_at == ended_at + timedelta(minutes=10)
    assert auction.closes_at == ended_at + timedelta(minutes=40)


def test_a_late_clock_does_not_shorten_the_next_round(gas, endless):
    auction = gas.step(gas.auction("ascending_clock"))
    gas.clock.advance(hours=2)
    assert gas.step(auction).closes_at == gas.clock.now + timedelta(minutes=30)


def test_a_protracted_clock_closes_void(gas, endless):
    auction = gas.auction("ascending_clock")
    auction.gas.void_at = auction.closes_at + timedelta(minutes=25)
    auction.gas.save()
    gas.step(gas.next_round(auction))
    assert (auction.status, auction.gas.is_void) == ("closed", True)
    assert auction.closes_at == auction.gas.void_at


def test_a_pause_shuts_the_gate_and_resuming_gives_the_time_back(gas):
    auction = gas.auction()
    gas.clock.advance(minutes=20)
    by_hand(gas, auction, "pause")
    gas.clock.run(gas.clock.now + timedelta(hours=1))
    with pytest.raises(GateClosed, match="Paused"):
        require_open(auction, gas.clock.now)
    by_hand(gas, auction, "resume")
    assert (auction.status, auction.closes_at) == ("active", gas.clock.now + timedelta(minutes=10))


def test_the_platform_starts_and_closes_an_auction_by_hand(gas):
    auction = gas.draft()
    gas.offer(gas.exit, auction)
    with pytest.raises(Conflict):
        by_hand(gas, auction, "start")
    by_hand(gas, gas.step(auction), "start")
    assert (auction.status, auction.opens_at) == ("active", gas.clock.now)
    with pytest.raises(Forbidden):
        intervene(actor=gas.exit, auction=auction, action="close", reason="Mine")
    gas.clock.advance(minutes=1)
    assert by_hand(gas, auction, "close").is_closed
    assert auction.closes_at == gas.clock.now


def test_a_gate_that_has_shut_cannot_be_paused(gas):
    auction = gas.auction()
    gas.clock.set(auction.closes_at)
    with pytest.raises(Conflict):
        by_hand(gas, auction, "pause")


def test_a_selling_operator_cancels_but_only_before_closing(gas):
    with pytest.raises(Forbidden):
        cancel(actor=gas.entry, auction=gas.auction(), reason="Not mine")
    assert cancel(actor=gas.entry, auction=gas.auction(bundled=True), reason="Works").is_cancelled
    with pytest.raises(Conflict):
        cancel(actor=gas.world.admin, auction=gas.step(gas.auction()), reason="Too late")
