from datetime import date, timedelta
from decimal import Decimal

import pytest

from participants.standing import calls
from participants.standing.models import PaymentIncident
from portal import verification
from settlement.dunning import interest
from settlement.dunning.models import LatePayment
from settlement.invoicing.operations import issue_credit_note, run_month
from settlement.payments.operations import reverse_payment
from tests.settlement.money.support import (
    STRANGER,
    bank,
    bill,
    go,
    last_line,
    left,
    pay,
    payer,
    set_rate,
    told,
    transfer,
    work,
)
from tests.tampering import tamper

DUE = date(2027, 1, 22)


def owed(amount, days, *payments, rates=None):
    rates = rates or {-30: "0.0215"}
    parts = interest.stretches(
        Decimal(amount),
        [(DUE + timedelta(day), Decimal(paid)) for day, paid in payments],
        {DUE + timedelta(day): Decimal(rate) for day, rate in rates.items()},
        due_date=DUE,
        until=DUE + timedelta(days),
    )
    return str(interest.total(parts))


@pytest.mark.parametrize(
    ("reference", "rate"), [("0.0215", "0.105"), ("0.02", "0.1"), ("-0.0088", "0.075")]
)
def test_the_rate_is_eight_points_up_and_rounded_up_to_a_half(reference, rate):
    assert interest.statutory_rate(Decimal(reference)) == Decimal(rate)


def test_interest_is_the_higher_of_100_euros_and_the_daily_amount():
    assert owed(50_000, 30) == "431.51"
    assert owed(50_000, 1) == "100.00"
    assert owed(50_000, 30, (0, 50_000)) == "0.00"
    assert owed(73_000, 30, (10, 36_500)) == "420.00"  # 10 days at 21.00, and 20 at 10.50
    assert owed(36_500, 30, rates={-30: "0.02", 11: "0.04"}) == "340.00"
    assert owed(50_000, 30, rates={2: "0.02"}) == "None"


def test_a_late_payer_gets_a_notice_then_an_incident_and_pays_interest_without_vat(world):
    set_rate(world)
    trader = payer(world)
    [invoice] = bill(world, (trader, 50_000))
    go(world, 1, 22, 23)
    assert "overdue" not in told(trader)
    go(world, 1, 25)
    assert "Unless it arrives by 28 Jan 2027, 17:00 CET" in told(trader)
    go(world, 1, 28, 16)
    bank(world)
    assert not PaymentIncident.objects.exists()
    go(world, 1, 28, 17)
    assert PaymentIncident.objects.get().amount == 50_000
    go(world, 2, 21)
    bank(world, transfer("50000", invoice.payment_reference, trader))
    assert world.position(trader).unpaid == Decimal("431.51")
    [following] = run_month(actor=world.admin, month=date(2027, 2, 1), early=True)
    assert (following.interest, following.total) == (Decimal("431.51"),) * 2
    assert verification.differences() == []
    tamper(LatePayment.objects.all(), due_date=date(2027, 1, 1))
    assert any("its interest is 431.51" in each for each in verification.differences())


def test_an_incident_waits_for_the_days_statement_and_for_money_in_the_queue(world):
    set_rate(world)
    punctual, silent, unclear = (payer(world, name) for name in "ABC")
    a, _b, c = bill(world, (punctual, 100), (silent, 100), (unclear, 100))
    go(world, 1, 25)
    go(world, 1, 29, 8)
    assert not PaymentIncident.objects.exists()
    bank(world, transfer("100", a.number), transfer("100", c.number, iban=STRANGER), days_ago=1)
    go(world, 1, 29, 9)
    assert PaymentIncident.objects.get().organisation == silent.organisation
    assert world.position(punctual).unpaid == 100
    world.api(world.admin).write(
        "POST", f"bank-lines/{last_line().pk}/set-aside/", {"reason": "No"}
    )
    go(world, 1, 29, 10)
    assert PaymentIncident.objects.count() == 2


def test_interest_follows_the_value_date_and_a_reversal_reopens_the_case(world):
    set_rate(world)
    trader = payer(world)
    [invoice] = bill(world, (trader, 50_000))
    go(world, 1, 25)
    bank(world, transfer("50000", invoice.number, trader), days_ago=3)
    assert (LatePayment.objects.get().status, world.position(trader).unpaid) == ("paid", 0)
    bank(world, transfer("-50000", invoice.number, trader, reversal=True))
    go(world, 2, 21)
    pay(world, invoice)
    assert LatePayment.objects.get().interest == Decimal("431.51")


def test_called_collateral_bears_interest_and_repeated_incidents_allow_a_demand_for_cash(world):
    set_rate(world)
    trader = payer(world)
    first, _second = bill(world, (trader, 100), (trader, 200))
    go(world, 1, 25)
    go(world, 1, 29, 17)
    case = LatePayment.objects.get(invoice=first)
    assert "Require cash" in world.browser(world.admin).get(case.get_absolute_url()).text
    calls.call_collateral(actor=world.admin, incident=case.incident, amount=Decimal(100))
    work()
    assert (left(first), world.position(trader).unbilled) == (0, 100)
    calls.require_cash(
        actor=world.admin, organisation=trader.organisation, due_date=date(2027, 2, 9)
    )
    assert "Change your guarantees to cash" in told(trader)


def test_interest_waits_for_a_rate_follows_its_correction_and_can_be_waived(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 50_000))
    go(world, 2, 21)
    pay(world, invoice)
    assert "Enter the reference interest rate" in world.browser(world.admin).get("/").text
    set_rate(world, "0.04")
    assert world.position(trader).unpaid == Decimal("493.15")
    set_rate(world)
    assert world.position(trader).unpaid == Decimal("431.51")
    route = f"late-payments/{LatePayment.objects.get().pk}/"
    assert world.api(trader).read(route)["stretches"][0]["days"] == 30
    world.api(world.admin).write("POST", f"{route}waive/", {"reason": "Our bank was down"})
    assert (world.position(trader).unpaid, verification.differences()) == (0, [])


def test_what_a_credit_note_takes_back_bears_no_interest_and_a_late_payout_does(world):
    set_rate(world)
    late, owed_to = payer(world, "A"), payer(world, "B")
    unpaid, paid = bill(world, (late, 60_000), (owed_to, 1000))
    pay(world, paid)
    note = issue_credit_note(actor=world.admin, invoice=paid, net=Decimal(500), reason="Wrong")
    assert note.due_date == date(2027, 1, 26)
    go(world, 2, 21)
    issue_credit_note(actor=world.admin, invoice=unpaid, net=Decimal(10_000), reason="Wrong")
    pay(world, unpaid)
    pay(world, note)
    assert [world.position(each).unpaid for each in (late, owed_to)] == [Decimal("431.51"), -100]


def test_the_admin_registers_no_incident_before_the_notice_has_run_out(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 100))

    def register():
        route = f"members/{trader.organisation.eic}/payment-incidents/"
        return world.api(world.admin).call("POST", route, {"reference": invoice.number})

    assert "due on 22 Jan 2027" in register().text
    go(world, 1, 25)
    go(world, 1, 28, 16)
    assert "until 28 Jan 2027, 17:00" in register().text
    go(world, 1, 28, 17)
    assert not PaymentIncident.objects.exists()
    assert register().status_code == 201


def test_correcting_a_payment_made_within_the_grace_registers_no_incident(world):
    set_rate(world)
    trader = payer(world)
    [invoice] = bill(world, (trader, 100))
    go(world, 1, 25)
    payment = pay(world, invoice)
    go(world, 2, 8)
    reverse_payment(actor=world.admin, invoice=invoice, payment=payment, reason="Wrong date")
    go(world, 2, 8, 11)
    assert not PaymentIncident.objects.exists()
    assert "Unless it arrives by 11 Feb 2027, 17:00" in told(trader)
    go(world, 2, 12, 17)
    assert PaymentIncident.objects.exists()
