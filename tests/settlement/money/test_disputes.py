from datetime import date
from decimal import Decimal

import pytest

from portal import verification
from settlement.disputes.models import Dispute
from settlement.invoicing.operations import run_month
from tests.settlement.money.support import JANUARY, bill, go, left, pay, payer, set_rate, told
from tests.tampering import tamper


def claim(world, actor, invoice, kind="disputes"):
    body = {"amount": "500.00", "nature": "One hour is billed twice."}
    return world.api(actor).call("POST", f"invoices/{invoice.number}/{kind}/", body)


def step(world, case, name, **body):
    route = f"disputes/{case.json()['id']}/{name}/"
    return world.api(world.admin).call("POST", route, {"reason": "Agreed", **body})


def test_an_invoice_of_15_january_is_disputable_until_5_february(world):
    trader = payer(world, by="collection")
    first, second = bill(world, (trader, 1000), (trader, 1000))
    go(world, 2, 5, 16)
    assert claim(world, trader, first).status_code == 201
    assert claim(world, trader, first).json()["code"] == "already_open"
    go(world, 2, 5, 17)
    assert claim(world, trader, second).json()["code"] == "window_closed"
    assert claim(world, trader, second, "errors").status_code == 201


def test_a_dispute_stays_no_payment_and_escalates_after_ten_working_days(world):
    collected, late = payer(world, "A", by="collection"), payer(world, "B")
    a, b = bill(world, (collected, 1000), (late, 1000))
    case = claim(world, collected, a)
    claim(world, late, b)
    assert step(world, case, "letter", letter_date="2027-01-15").json()["letter_date"]
    go(world, 1, 29, 16)
    assert (left(a), "is overdue" in told(late)) == (0, True)
    assert {each.status for each in Dispute.objects.all()} == {"open"}
    go(world, 1, 29, 17)
    assert "Art. 49" in told(collected)
    assert step(world, case, "reject").json()["status"] == "rejected"
    assert step(world, case, "uphold", remedy="credit_note", net="1").status_code == 409


def test_a_refund_bears_interest_with_its_vat_from_the_disputed_invoices_due_date(world):
    set_rate(world)
    trader = payer(world, by="collection", country="LU")
    [invoice] = bill(world, (trader, 80_000))
    case = claim(world, trader, invoice)
    go(world, 2, 17)
    step(world, case, "uphold", remedy="credit_note", net="50000")
    note = Dispute.objects.get().credit_note
    assert left(note) == -58_500
    go(world, 2, 21)
    pay(world, note)
    go(world, 2, 22)
    assert world.position(trader).unpaid == Decimal("-504.86")  # 58,500 × 10.5 % × 30 ÷ 365
    assert (Dispute.objects.get().status, verification.differences()) == ("settled", [])
    tamper(Dispute.objects.all(), net=1)
    assert any("not what was decided" in each for each in verification.differences())


def test_what_was_never_paid_is_offset_and_bears_no_interest(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 1000))
    upheld = step(world, claim(world, trader, invoice), "uphold", remedy="credit_note", net="400")
    assert (upheld.json()["status"], left(invoice)) == ("settled", 600)
    assert world.position(trader).unpaid == 600


@pytest.mark.parametrize(("remedy", "sign"), [("charge", 1), ("reimburse", -1)])
def test_too_little_goes_on_a_further_invoice_with_interest(world, remedy, sign):
    set_rate(world)
    trader = payer(world, by="collection")
    [invoice] = bill(world, (trader, 1000))
    case, line = claim(world, trader, invoice), invoice.lines.get().entry.reference
    go(world, 2, 17)
    assert step(world, case, "uphold", remedy=remedy, net="50000").status_code == 400
    step(world, case, "uphold", remedy=remedy, net="50000", line=line)
    [further] = run_month(actor=world.admin, month=JANUARY)
    assert further.total == sign * 50_000
    go(world, 2, 21)
    pay(world, further)
    go(world, 2, 22)
    assert world.position(trader).unpaid == sign * Decimal("431.51")
    assert Dispute.objects.get().settled_date == date(2027, 2, 21)
    assert verification.differences() == []


def test_an_error_is_to_be_settled_in_30_90_or_180_working_days(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 1000))
    pay(world, invoice)
    case = claim(world, trader, invoice, "errors")
    assert case.json()["settle_by"].startswith("2027-02-26")
    for cause, working_days in (("third_party", 90), ("technical", 180)):
        last_day = world.market.calendar.add(date(2027, 1, 15), working_days)
        assert step(world, case, "classify", cause=cause).json()["settle_by"][:10] == str(last_day)
    go(world, 2, 1)
    step(world, case, "uphold", remedy="credit_note", net="500")
    assert "CH-IT Art. 44.9" in world.browser(world.admin).get("/").text
    pay(world, Dispute.objects.get().credit_note)
    go(world, 2, 2)
    assert "CH-IT Art. 44.9" not in world.browser(world.admin).get("/").text
    assert world.position(trader).unpaid == 0
