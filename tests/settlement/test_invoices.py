from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from participants.ledger import operations as ledger
from participants.ledger.models import Account
from participants.organisations.models import Organisation
from portal import verification
from portal.jobs import queue
from settlement.invoicing.models import Invoice
from settlement.invoicing.operations import run_month
from tests.races import PATIENCE, in_thread
from tests.tampering import tamper
from tests.world import pdf_text

FEBRUARY = datetime(2027, 2, 3, 9, tzinfo=UTC)


def run(world, **options):
    body = {"month": "2027-01", **options}
    return world.api(world.admin).write("POST", "invoice-runs/", body)["invoices"]


def pay(world, invoice, amount, reference="Transfer"):
    body = {"amount": amount, "value_date": world.clock.now.date(), "reference": reference}
    return world.api(world.admin).call("POST", f"invoices/{invoice['number']}/payments/", body)


def test_an_invoice_adds_the_rounded_amounts_and_taxes_their_sum(world):
    trader = world.bidder()
    for _ in range(3):
        world.sale(trader, price="0.10", megawatts=1)  # 0.025, due as 0.03
    world.sale(trader, start=datetime(2027, 2, 10, tzinfo=UTC))
    world.clock.set(FEBRUARY)
    before = world.position(trader).limit
    [invoice] = run(world)
    assert [invoice[name] for name in ("net", "tax", "total")] == ["0.09", "0.02", "0.11"]
    assert (invoice["number"], invoice["due_date"]) == ("INV-2027-000001", "2027-02-10")
    assert world.position(trader).limit == before
    assert run(world) == []
    assert verification.differences() == []


@pytest.mark.parametrize(
    ("country", "total", "note"),
    [("LU", "292.50", "VAT 17 %"), ("IT", "250.00", "Reverse charge"), ("CH", "250.00", "No VAT")],
)
def test_vat_follows_the_buyers_country(world, country, total, note):
    trader = world.bidder(country=country)
    world.sale(trader)
    [invoice] = run(world, early=True)
    queue.drain()
    text = pdf_text(world.api(trader).call("GET", f"invoices/{invoice['number']}/pdf/").content)
    assert invoice["total"] == total
    assert note in text
    assert trader.organisation.vat_number in text


def test_a_month_that_has_not_ended_is_invoiced_only_on_request(world):
    world.sale(world.bidder())
    response = world.api(world.admin).call("POST", "invoice-runs/", {"month": "2027-01"})
    assert response.json()["errors"][0]["code"] == "month_not_ended"


def test_an_invoice_sent_after_working_hours_dates_from_the_next_working_day(world):
    world.sale(world.bidder())
    world.clock.set(datetime(2027, 2, 5, 16, tzinfo=UTC))  # Friday, 17:00
    assert run(world)[0]["issue_date"] == "2027-02-08"


def test_an_invoice_keeps_the_details_of_its_day(world):
    trader = world.bidder("Old Name")
    world.sale(trader)
    [invoice] = run(world, early=True)
    Organisation.objects.filter(pk=trader.organisation_id).update(name="New Name")
    assert world.api(trader).read(f"invoices/{invoice['number']}/")["buyer"]["name"] == "Old Name"


def test_payments_free_the_credit_and_cannot_be_booked_twice_or_exceed_the_total(world):
    trader = world.bidder(collateral="1000")
    world.sale(trader)
    [invoice] = run(world, early=True)
    assert pay(world, invoice, "92.50").status_code == 201
    assert world.position(trader).limit == 800
    assert pay(world, invoice, "92.50").json()["errors"][0]["code"] == "duplicate"
    assert "Only 200.00" in pay(world, invoice, "200.01", "Second").json()["detail"]
    world.clock.set(FEBRUARY)
    assert world.api(trader).read("invoices/")["results"][0]["status"] == "overdue"
    assert pay(world, invoice, "200.00", "Second").status_code == 201
    assert world.api(trader).read("invoices/")["results"][0]["status"] == "paid"
    assert world.position(trader).limit == 1000


@pytest.mark.django_db(transaction=True)
def test_two_runs_at_once_issue_each_invoice_once_and_leave_no_gap(world):
    for number in range(4):
        world.sale(world.bidder(f"Trader {number}"))
    world.clock.set(FEBRUARY)
    runs = [in_thread(lambda: run_month(actor=world.admin, month=date(2027, 1, 1))) for _ in "ab"]
    numbers = sorted(invoice.number for each in runs for invoice in each.result(PATIENCE))
    assert numbers == [f"INV-2027-00000{n}" for n in (1, 2, 3, 4)]


def test_verify_finds_an_edited_invoice(world):
    world.sale(world.bidder())
    run(world, early=True)
    tamper(Invoice.objects.all(), net=Decimal(200), tax=Decimal(34), total=Decimal(234))
    assert any("do not add up" in difference for difference in verification.differences())


def reimburse(world, actor, amount):
    entry = ledger.entry(
        actor.organisation_id,
        Decimal(amount),
        "EUR",
        debit=Account.INCOME,
        credit=Account.UNBILLED,
        key="reimbursement",
        value_date=world.clock.now.date(),
        description="Reimbursement",
        reference="Test",
    )
    ledger.post(entry)


@pytest.mark.parametrize(("credited", "total"), [(50, "234.00"), (250, "0.00"), (350, "-117.00")])
def test_what_is_credited_is_netted_on_the_same_invoice(world, credited, total):
    trader = world.bidder()
    world.sale(trader)
    reimburse(world, trader, credited)
    assert world.position(trader).headroom <= world.position(trader).collateral
    [invoice] = run(world, early=True)
    assert invoice["total"] == invoice["open_amount"] == total
    if Decimal(total):
        pay(world, invoice, total.removeprefix("-"))
    assert world.api(trader).read("invoices/")["results"][0]["status"] == "paid"
    assert world.position(trader).outstanding == 0
    assert verification.differences() == []
