import threading
from datetime import date
from decimal import Decimal

import pytest

from auctions.bidding import operations as bidding
from auctions.lifecycle.operations import cancel
from participants.collateral import modifications
from participants.collateral.models import Modification
from portal import locks, verification
from portal.audit.models import AuditEntry
from portal.errors import Conflict, Invalid
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from settlement.payments.operations import record_payment
from tests.participants.guarantees.support import (
    accept,
    accepted,
    guaranteed,
    local,
    queue_of,
    submit,
)
from tests.races import PATIENCE, in_thread, until_done_or_blocked


def ask(actor, amount, kind="withdrawal", guarantee=None):
    return modifications.request(
        actor=actor, kind=kind, amount=Decimal(amount), guarantee=guarantee
    )


def decide(world, request):
    """By API, so in the platform's scope, which sealed holds are hidden from."""
    return world.api(world.admin).write("POST", f"collateral-requests/{request.pk}/accept/")


def test_a_withdrawal_takes_effect_on_acceptance_and_only_once(world):
    trader = world.bidder(collateral="1000")
    request = ask(trader, 400)
    assert world.position(trader).deposit == 1000
    assert queue_of(world.admin)["Cash withdrawal"] == local("2027-01-15 17:00")
    assert decide(world, request)["status"] == "approved"
    with pytest.raises(Conflict):
        modifications.accept(actor=world.admin, modification=request)
    rows = world.api(trader).read("business-account/")["results"]
    assert [(row["change"], row["balance"]) for row in rows] == [
        ("-400.00", "600.00"),
        ("1000.00", "1000.00"),
    ]


def test_a_decrease_may_reach_zero_and_not_a_fraction_of_a_cent_below(world):
    trader = world.bidder(collateral="100", country="CH")
    world.bid(trader, world.auction(), (1, "0.01", 1))  # holds a quarter of a cent
    with pytest.raises(Invalid, match=r"Free at present: 99\.99"):
        ask(trader, 100)
    assert Modification.objects.count() == 0
    world.bid(trader, world.auction(start=local("2027-01-13 00:00")), (1, "0.03", 1))
    assert decide(world, ask(trader, "99.99"))["status"] == "approved"
    assert world.position(trader).headroom == 0


def test_sealed_holds_stop_a_decrease_without_showing_the_platform_a_figure(world):
    trader = world.bidder(collateral="1000", country="CH")
    request = ask(trader, 900)
    world.bid(trader, world.auction(), (1, "31.37", 28))
    answer = decide(world, request)
    assert (answer["status"], world.position(trader).deposit) == ("refused", 1000)
    with pytest.raises(Conflict):  # no second try to sound the hold out
        modifications.accept(actor=world.admin, modification=request)
    admin, eic = world.browser(world.admin), trader.organisation.eic
    paths = (
        request.get_absolute_url(),
        f"/collateral/{eic}/",
        f"/api/v1/members/{eic}/credit/details/",
    )
    shown = [
        answer,
        *Notice.objects.values_list("body"),
        *AuditEntry.objects.values_list("details"),
    ]
    text = str(shown) + "".join(admin.get(path).text for path in paths)
    assert "219.59" not in text
    assert "780.41" not in text
    assert "-219.59" in world.browser(trader).get("/credit/").text


def test_cash_stays_while_bids_for_a_later_month_rest_on_it(world):
    trader, _guarantee = guaranteed(world, cash="500", valid_until=date(2027, 3, 2))
    world.bid(trader, world.auction(start=local("2027-02-01 00:00")), (1, "20.00", 100))
    with pytest.raises(Invalid, match="below zero"):
        ask(trader, 1)


def test_a_guarantee_is_released_in_part_and_then_whole(world):
    trader, guarantee = guaranteed(world)
    decide(world, ask(trader, 300, "release", guarantee))
    assert world.position(trader).collateral == 700
    with pytest.raises(Invalid, match=r"Only 700\.00"):
        ask(trader, 701, "release", guarantee)
    decide(world, ask(trader, 700, "release", guarantee))
    guarantee.refresh_from_db()
    assert guarantee.status == "released"
    assert verification.differences() == []


@pytest.mark.parametrize("change", [{"amount": Decimal(249)}, {"valid_until": date(2027, 3, 2)}])
def test_an_amendment_cannot_uncover_what_is_owed(world, change):
    trader, earlier = guaranteed(world)
    world.sale(trader, start=local("2027-02-01 00:00"))
    assert accept(world, submit(trader, replaces=earlier, **change)).status == "refused"
    assert world.position(trader).collateral == 1000
    assert accepted(world, trader, replaces=earlier, amount=Decimal(250)).status == "accepted"
    assert world.position(trader).headroom == 0


def test_cash_is_changed_for_a_guarantee_once_that_counts(world):
    trader = world.bidder(collateral="1000", country="CH")
    world.sale(trader)
    guarantee = submit(trader)
    request = ask(trader, 1000, "to_guarantee", guarantee)
    with pytest.raises(Conflict, match="accepted first"):
        modifications.accept(actor=world.admin, modification=request)
    accept(world, guarantee)
    with pytest.raises(Conflict, match="counts only from 15 Jan"):
        modifications.accept(actor=world.admin, modification=request)
    world.clock.set(local("2027-01-15 09:00"))
    decide(world, request)
    position = world.position(trader)
    assert (position.deposit, position.guaranteed, position.limit) == (0, 1000, 750)


def test_a_guarantee_is_changed_for_cash_once_that_has_arrived(world):
    trader, guarantee = guaranteed(world)
    request = ask(trader, 1000, "to_cash", guarantee)
    world.deposit(trader, 600)
    with pytest.raises(Conflict, match=r"400\.00"):
        modifications.accept(actor=world.admin, modification=request)
    world.deposit(trader, 400)
    decide(world, request)
    assert (world.position(trader).deposit, world.position(trader).guaranteed) == (1000, 0)


def decrease_during_a_bid(world, monkeypatch):
    """A bid has taken its hold and stalls before its commit. What limit does a withdrawal leave?"""
    trader, auction = world.bidder(collateral="1000", country="CH"), world.auction()
    request = ask(trader, 900)
    stalled, resume = threading.Event(), threading.Event()
    hold_credit = bidding.hold_credit

    def slow_hold(*args, **kwargs):
        hold_credit(*args, **kwargs)
        stalled.set()
        assert resume.wait(PATIENCE)

    monkeypatch.setattr(bidding, "hold_credit", slow_hold)
    bid = in_thread(world.bid, trader, auction, (1, "20.00", 100))
    assert stalled.wait(PATIENCE)
    decision = in_thread(lambda: modifications.accept(actor=world.admin, modification=request))
    until_done_or_blocked(decision)
    resume.set()
    bid.result(PATIENCE)
    return decision.result(PATIENCE).status, world.position(trader).headroom


@pytest.mark.django_db(transaction=True)
def test_a_decrease_that_races_a_bid_never_goes_below_zero(world, monkeypatch):
    assert decrease_during_a_bid(world, monkeypatch) == ("refused", 500)


@pytest.mark.django_db(transaction=True)
def test_control_without_the_lock_that_decrease_overdraws(world, monkeypatch):
    monkeypatch.setattr(locks, "acquire", lambda *args, **kwargs: None)
    assert decrease_during_a_bid(world, monkeypatch) == ("approved", -400)


def test_what_the_platform_owes_frees_no_collateral_that_bids_hold(world):
    trader = world.bidder(collateral="1000", country="CH")
    sold = world.sale(trader)
    [invoice] = run_month(actor=world.admin, month=sold.exposure.last_delivery_date, early=True)
    record_payment(
        actor=world.admin,
        invoice=invoice,
        amount=invoice.total,
        value_date=world.clock.now.date(),
        reference="Paid",
    )
    cancel(actor=world.admin, auction=sold, reason="The offer was wrong.")
    world.bid(trader, world.auction(start=local("2027-01-13 00:00")), (1, "8.00", 100))
    with pytest.raises(Invalid, match=r"Free at present: 800\.00"):
        ask(trader, 1000)
