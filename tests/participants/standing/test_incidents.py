from datetime import date
from decimal import Decimal

import pytest

from participants.standing import calls, incidents, operations, payment_incidents
from participants.standing.letters import issue_demand
from participants.standing.models import Call, CollateralIncident
from portal import verification
from portal.documents.models import Document
from portal.errors import Conflict, Invalid
from tests.participants.guarantees.support import (
    accept,
    accepted,
    guaranteed,
    invoiced,
    local,
    queue_of,
    run_duties,
    subjects,
    submit,
)
from tests.participants.standing.support import out_of_grace
from tests.world import pdf_text


def state():
    return list(CollateralIncident.objects.order_by("pk").values_list("cause", "status", "amount"))


def unpaid(world, actor, price="10.00"):
    number = invoiced(world, actor, price).number
    return payment_incidents.register_payment_incident(
        actor=None, organisation=actor.organisation, reference=number
    )


def call(world, incident, amount, guarantee=None):
    return calls.call_collateral(
        actor=world.admin, incident=incident, amount=Decimal(amount), guarantee=guarantee
    )


def test_a_guarantee_not_renewed_four_working_days_before_expiry_is_an_incident(world):
    trader, guarantee = guaranteed(world)
    run_duties(world, "2027-04-26 16:59")
    assert state() == []
    run_duties(world, "2027-04-26 17:00")
    run_duties(world, "2027-04-27 09:00")
    assert state() == [("not_renewed", "open", 1000)]
    # Sent after working hours, so the two days start on Tuesday.
    for actor in (trader, world.admin):
        assert queue_of(actor)["Collateral incident"] == local("2027-04-29 17:00")
    accepted(world, trader, replaces=guarantee, valid_until=date(2028, 4, 30))
    run_duties(world)
    assert state() == [("not_renewed", "remedied", 1000)]


def test_a_renewal_submitted_in_time_raises_none(world):
    trader, guarantee = guaranteed(world)
    submit(trader, replaces=guarantee, valid_until=date(2028, 4, 30))
    run_duties(world, "2027-04-27 09:00")
    assert state() == []


def test_one_deposit_remedies_one_lapse_and_not_two(world):
    trader, _guarantee = guaranteed(world)
    accepted(world, trader, number="BG-2")
    run_duties(world, "2027-04-27 09:00")
    world.deposit(trader, 1000)
    run_duties(world)
    assert [status for _cause, status, _amount in state()] == ["remedied", "open"]


@pytest.mark.parametrize("renewed", [True, False])
@pytest.mark.parametrize("index", [0, 1])
def test_renewing_or_waiving_one_lapse_leaves_the_other_as_it_was(world, index, renewed):
    trader, _guarantee = guaranteed(world)
    accepted(world, trader, number="BG-2")
    run_duties(world, "2027-04-27 09:00")
    ended = CollateralIncident.objects.order_by("pk")[index]
    if renewed:
        terms = {"number": ended.guarantee.number, "valid_until": date(2028, 4, 30)}
        accepted(world, trader, replaces=ended.guarantee, **terms)
    else:
        incidents.close(actor=world.admin, incident=ended, reason="Not needed")
    run_duties(world)
    assert incidents.missing(CollateralIncident.objects.get(status="open"), world.clock.now) == 1000


def test_collateral_that_ends_before_the_next_payment_date_is_insufficient(world):
    trader, _guarantee = guaranteed(world, cash="100", valid_until=date(2027, 3, 2))
    world.sale(trader)
    run_duties(world, "2027-02-19 10:00")  # February's payment date
    assert state() == []
    run_duties(world, "2027-02-22 10:00")
    assert state() == [("insufficient", "open", 150)]
    incident = CollateralIncident.objects.get()
    assert incident.due_at == local("2027-02-24 17:00")
    with pytest.raises(Conflict):
        incidents.close(actor=world.admin, incident=incident, reason="Never mind")
    world.deposit(trader, 150)
    run_duties(world)
    assert state() == [("insufficient", "remedied", 150)]


def test_the_platform_registers_and_waives_non_compliant_collateral(world):
    trader, admin = world.bidder(), world.api(world.admin)
    path = f"members/{trader.organisation.eic}/collateral-incidents/"
    pk = admin.write("POST", path, {"amount": "70", "reason": "Paid in francs."})["id"]
    run_duties(world)
    assert state() == [("not_compliant", "open", 70)]
    admin.write("POST", f"collateral-incidents/{pk}/close/", {"reason": "Not needed."})
    assert state() == [("not_compliant", "closed", 70)]


def test_a_payment_incident_needs_an_unpaid_invoice_and_is_registered_once(world):
    trader, rival, admin = world.bidder(), world.bidder("Rival"), world.api(world.admin)
    body = {"reference": out_of_grace(world, trader).number.lower()}

    def register(actor):
        return admin.call("POST", f"members/{actor.organisation.eic}/payment-incidents/", body)

    assert register(rival).status_code == 400
    assert register(trader).json() == register(trader).json()
    assert len(subjects(trader, "payment incident")) == 1
    assert world.api(trader).read("payment-incidents/")["results"][0]["open_amount"] == "292.50"


def test_partial_and_repeated_calls_settle_the_invoice_and_no_more(world):
    trader, guarantee = guaranteed(world, cash="100")
    incident = unpaid(world, trader)
    first = call(world, incident, 120, guarantee)
    with pytest.raises(Invalid, match=r"holds only 100\.00"):
        call(world, incident, 101)
    call(world, incident, 100)
    with pytest.raises(Invalid, match=r"Only 30\.00"):
        call(world, incident, 31, guarantee)
    call(world, incident, 30, guarantee)
    position = world.position(trader)
    assert (position.deposit, position.guaranteed, position.outstanding) == (0, 850, 0)
    assert world.api(trader).read(f"invoices/{incident.reference}/")["status"] == "paid"

    issue_demand(call_id=first.pk)
    text = pdf_text(Document.objects.get(key=f"demand:{first.pk}").content)
    assert all(part in text for part in ("Test Bank", "BG-1", "120.00"))
    admin, path = world.api(world.admin), f"collateral-calls/{first.pk}/paid/"
    body = {"value_date": "2027-01-11", "reference": "Line 9"}
    assert [admin.call("POST", path, body).status_code for _ in "12"] == [200, 409]
    assert verification.differences() == []


def test_an_amendment_does_not_bring_back_what_was_drawn(world):
    trader, guarantee = guaranteed(world)
    call(world, unpaid(world, trader), 250, guarantee)
    renewal = accepted(world, trader, replaces=guarantee, valid_until=date(2028, 1, 1))
    assert (renewal.available, world.position(trader).collateral) == (750, 750)
    assert verification.differences() == []


def test_collateral_not_restored_after_a_call_is_an_incident(world):
    trader = world.bidder(collateral="1000", country="CH")
    incident = unpaid(world, trader)
    call(world, incident, 200)
    call(world, incident, 50)
    assert queue_of(trader)["Restore collateral"] == local("2027-01-13 17:00")
    world.deposit(trader, 200)
    run_duties(world, "2027-01-13 16:59")
    assert state() == []
    run_duties(world, "2027-01-13 17:00")
    run_duties(world)
    assert state() == [("not_restored", "open", 50)]
    world.deposit(trader, 50)
    run_duties(world)
    assert state() == [("not_restored", "remedied", 50)]
    assert not Call.objects.filter(restored_at=None).exists()


def test_a_suspended_member_need_not_restore(world):
    trader = world.bidder(collateral="1000", country="CH")
    call(world, unpaid(world, trader), 200)
    operations.suspend(
        actor=world.admin, organisation=trader.organisation, ground="unpaid", reason="50 is open"
    )
    run_duties(world, "2027-01-20 10:00")
    assert state() == []


def test_cash_can_be_required_after_a_recurring_payment_incident(world):
    trader, _guarantee = guaranteed(world)
    member = {"actor": world.admin, "organisation": trader.organisation}
    unpaid(world, trader)
    with pytest.raises(Conflict, match="second payment incident"):
        calls.require_cash(**member, due_date=date(2027, 1, 20))
    unpaid(world, trader)
    waiting = submit(trader, number="BG-2")
    calls.require_cash(**member, due_date=date(2027, 1, 20))
    with pytest.raises(Invalid, match="only cash"):
        accept(world, waiting)
    run_duties(world, "2027-01-20 17:00")
    assert (world.position(trader).collateral, state()) == (0, [("not_compliant", "open", 1000)])
    calls.allow_guarantees(**member)
    assert world.position(trader).collateral == 1000
