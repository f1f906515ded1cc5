from datetime import date
from decimal import Decimal

import pytest

from participants.organisations.eligibility import require_may_use_rights
from participants.standing import flags, follow_up, grounds, incidents, operations
from participants.standing.models import Flag
from portal.errors import Conflict, Forbidden, Invalid
from settlement.payments.operations import record_payment
from tests.participants.guarantees.support import (
    guaranteed,
    invoiced,
    local,
    queue_of,
    run_duties,
    subjects,
)
from tests.participants.standing.test_incidents import unpaid
from tests.trading.balancing import support as balancing
from tests.trading.orderbook.support import Floor


def status(actor):
    actor.organisation.refresh_from_db()
    return actor.organisation.status


def suspend(world, actor, ground="financial", **more):
    return operations.suspend(
        actor=world.admin, organisation=actor.organisation, ground=ground, reason="Why", **more
    )


def terminate(world, actor, ground, **more):
    return operations.terminate(
        actor=world.admin, organisation=actor.organisation, ground=ground, reason="Why", **more
    )


def remedy(world, measure):
    follow_up.confirm_remedy(actor=world.admin, measure=measure, reason="Done")


def flagged(actor):
    found = Flag.objects.filter(organisation=actor.organisation, closed_at=None)
    return list(found.values_list("ground", flat=True))


def test_a_major_breach_suspends_at_once_until_every_notice_has_ended(world):
    trader, auction = world.bidder(), world.auction()
    first, second = suspend(world, trader), suspend(world, trader, "conditions")
    bids = {"bids": [{"slot": 1, "price": "1.00", "quantity": 1}]}
    api, path = world.api(trader), f"auctions/{auction.code}/bids/"
    assert api.call("PUT", path, bids).json()["code"] == "suspended"
    assert (
        api.call("POST", f"standing/notices/{first.pk}/withdraw/", {"reason": "x"}).status_code
        == 409
    )
    api.write("POST", f"standing/notices/{first.pk}/report/", {"reason": "We have paid."})
    assert queue_of(world.admin)["Remedy to confirm"] == local("2027-01-12 17:00")
    remedy(world, first)
    assert status(trader) == "suspended"
    follow_up.withdraw(actor=world.admin, measure=second, reason="Our mistake")
    api.write("PUT", path, bids)
    assert subjects(trader, "reinstated") == ["You are reinstated"]


def test_a_minor_breach_suspends_when_its_remedy_period_ends(world):
    late, prompt = world.bidder(), world.bidder("Prompt")
    with pytest.raises(Invalid, match="period to remedy"):
        suspend(world, late, "minor")
    suspend(world, late, "minor", remedy_date=date(2027, 1, 20))
    remedy(world, suspend(world, prompt, "minor", remedy_date=date(2027, 1, 20)))
    assert queue_of(late)["Remedy period"] == local("2027-01-20 17:00")
    world.clock.run(local("2027-01-20 16:59"))
    assert status(late) == "approved"
    world.clock.run(local("2027-01-20 17:00"))
    assert (status(late), status(prompt)) == ("suspended", "approved")


def test_suspension_for_money_needs_an_incident_and_its_two_days(world):
    trader = world.bidder()
    incidents.register(
        actor=world.admin, organisation=trader.organisation, amount=Decimal(5), reason="x"
    )
    for ground in ("unpaid", "collateral"):
        with pytest.raises(Invalid) as refusal:
            suspend(world, trader, ground)
        assert refusal.value.faults[0].code == "ground_not_met"
    world.clock.set(local("2027-01-13 17:00"))
    assert suspend(world, trader, "collateral").status == "in_force"


def test_a_suspended_member_uses_only_rights_that_are_paid_or_secured(world):
    trader, _guarantee = guaranteed(world, valid_until=date(2027, 3, 2))
    world.sale(trader)
    suspend(world, trader)
    require_may_use_rights(trader.organisation)
    world.clock.set(local("2027-03-03 10:00"))
    with pytest.raises(Forbidden, match="paid or secured"):
        require_may_use_rights(trader.organisation)
    world.deposit(trader, 250)
    require_may_use_rights(trader.organisation)


def test_under_sanctions_no_right_may_be_used(world):
    trader = world.bidder()
    suspend(world, trader, "sanctions")
    with pytest.raises(Forbidden, match="sanctions"):
        require_may_use_rights(trader.organisation)
    assert world.api(trader).read("standing/")["may_use_rights"] is False


def test_a_members_request_ends_the_agreement_after_thirty_working_days_once_paid(world):
    clean, debtor = world.bidder(), world.bidder("Debtor")
    invoice = invoiced(world, debtor)
    for actor in (clean, debtor):
        world.api(actor).write("POST", "standing/notices/", {"ground": "request", "reason": "Bye"})
    run_duties(world, "2027-02-22 16:59")
    assert status(clean) == "approved"
    run_duties(world, "2027-02-22 17:00")
    assert (status(clean), status(debtor)) == ("terminated", "approved")
    record_payment(
        actor=world.admin,
        invoice=invoice,
        amount=invoice.total,
        value_date=date(2027, 2, 22),
        reference="1",
    )
    run_duties(world)
    assert status(debtor) == "terminated"


def test_the_platform_has_twenty_working_days_to_remedy_its_breach(world):
    leaves, stays = world.bidder(), world.bidder("Stays")
    operations.give_notice(actor=leaves, ground="confidentiality", reason="A leak")
    notice = operations.give_notice(actor=stays, ground="platform_unpaid", reason="Twice")
    assert queue_of(world.admin)["Remedy period"] == local("2027-02-08 17:00")
    with pytest.raises(Conflict):
        follow_up.withdraw(actor=world.admin, measure=notice, reason="Not ours to withdraw")
    remedy(world, notice)
    run_duties(world, "2027-02-08 17:00")
    assert (status(leaves), status(stays)) == ("terminated", "approved")


def test_the_platforms_termination_is_immediate_or_later_and_final(world):
    for ground in grounds.BY_PLATFORM.keys() - {*flags.FLAGGED, "force_majeure"}:
        trader = world.bidder(ground)
        suspension, notice = suspend(world, trader), terminate(world, trader, ground)
        with pytest.raises(Conflict):
            follow_up.withdraw(actor=world.admin, measure=notice, reason="Too late")
        remedy(world, suspension)
        assert status(trader) == "terminated"
    later = world.bidder("Later")
    terminate(world, later, "repeated", effective_date=date(2027, 2, 1))
    assert status(later) == "approved"
    run_duties(world, "2027-02-01 17:00")
    assert status(later) == "terminated"


def test_force_majeure_of_over_six_months_ends_it_ten_working_days_after_notice(world):
    trader = world.bidder()
    with pytest.raises(Invalid, match="before 11 Jul 2026"):
        terminate(world, trader, "force_majeure", force_majeure_date=date(2026, 7, 11))
    began = {"force_majeure_date": date(2026, 7, 10)}
    with pytest.raises(Invalid, match="at the earliest"):
        terminate(world, trader, "force_majeure", effective_date=date(2027, 1, 22), **began)
    world.clock.set(local("2027-01-11 17:30"))  # counts as received on Tuesday
    assert terminate(world, trader, "force_majeure", **began).effective_at == local(
        "2027-01-26 17:00"
    )


def test_thirty_working_days_of_unbroken_suspension_are_flagged(world):
    trader = world.bidder()
    first = suspend(world, trader)
    world.clock.set(local("2027-02-01 10:00"))
    second = suspend(world, trader, "conditions")
    remedy(world, first)
    assert queue_of(world.admin)["Suspension"] == local("2027-02-22 17:00")
    run_duties(world, "2027-02-22 17:00")
    with pytest.raises(Invalid, match="do not bear out"):
        terminate(world, trader, "long_suspension")
    run_duties(world, "2027-02-22 17:01")
    assert flagged(trader) == ["long_suspension"]
    assert "Ground for termination" in queue_of(world.admin)
    remedy(world, second)
    assert flagged(trader) == []


def test_three_payment_incidents_in_one_calendar_year_are_flagged(world):
    trader = world.bidder()
    world.clock.set(local("2027-12-20 10:00"))
    unpaid(world, trader)
    world.clock.set(local("2028-01-10 10:00"))
    for expected in ([], [], ["payment_incidents"]):
        unpaid(world, trader)
        assert flagged(trader) == expected
    flags.dismiss(actor=world.admin, flag=Flag.objects.get(), reason="A last chance")
    run_duties(world)
    assert flagged(trader) == []
    assert terminate(world, trader, "payment_incidents").status == "in_force"


def test_fifteen_idle_months_are_flagged_and_a_sealed_bid_shows_only_after_its_gate(world):
    idle, returns = world.bidder(collateral="0"), world.bidder("Returns")
    run_duties(world, "2028-04-11 10:00")
    assert flagged(idle) == []
    run_duties(world, "2028-04-12 10:00")
    assert flagged(idle) == flagged(returns) == ["idle"]
    assert len(subjects(idle, "may be terminated")) == 1
    world.bid(returns, auction := world.auction(), (1, "0.00", 1))
    run_duties(world)
    assert flagged(returns) == ["idle"]
    world.close(auction)
    run_duties(world)
    assert flagged(returns) == []
    with pytest.raises(Invalid, match="told ahead"):
        terminate(world, idle, "idle")
    assert terminate(world, idle, "idle", effective_date=date(2028, 5, 2)).status == "pending"


def test_an_order_or_a_balancing_offer_is_activity(world):
    idle, trader, provider = world.bidder("Idle"), world.bidder(), world.member("Provider")
    unit = balancing.approved(world, provider, balancing.new_area(world))
    world.clock.set(local("2027-06-07 10:00"))
    floor = Floor(world)
    floor.order(floor.sign(trader), "buy", "1.00", 1)
    balancing.offer(provider, balancing.sheet(unit, date(2027, 6, 8)), {1: [(50, 10)]})
    run_duties(world, "2028-04-12 10:00")
    assert [flagged(each) for each in (idle, trader, provider)] == [["idle"], [], []]


def test_the_recipient_acknowledges_a_notice_and_the_sender_sees_it(world):
    trader, admin = world.bidder(), world.api(world.admin)
    measure = suspend(world, trader)
    path, url = f"standing/notices/{measure.pk}/", measure.get_absolute_url()
    assert admin.call("POST", f"{path}acknowledge/").json()["code"] == "not_acknowledgeable"
    assert admin.read(path)["acknowledged_at"] is None
    assert "Acknowledge receipt" in world.browser(trader).get(url).text
    world.browser(trader).post(f"{url}acknowledge/")
    assert admin.read(path)["acknowledged_at"]
    assert f"Trader: Receipt is acknowledged: {measure}" in subjects(world.admin, "Receipt")
    assert world.api(trader).call("POST", f"{path}acknowledge/").status_code == 409
    own = operations.give_notice(actor=trader, ground="request", reason="Why")
    assert admin.write("POST", f"standing/notices/{own.pk}/acknowledge/")["acknowledged_at"]
