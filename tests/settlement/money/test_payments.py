from datetime import date
from decimal import Decimal

import pytest

from participants.collateral.operations import record_deposit, record_interest
from participants.ledger import operations as ledger
from participants.ledger.models import Account
from participants.ledger.queries import balances
from portal import verification
from portal.errors import Invalid
from settlement.dunning.models import LatePayment
from settlement.invoicing.operations import run_month
from tests.settlement.money.support import (
    JANUARY,
    bank,
    bill,
    go,
    last_line,
    left,
    pay,
    payer,
    today,
    told,
    transfer,
)
from tests.tampering import tamper


def test_an_invoice_is_collected_on_its_due_date_and_once(world):
    trader = payer(world, by="collection", collateral="5000")
    [invoice] = bill(world, (trader, 1000))
    go(world, 1, 21)
    assert left(invoice) == 1000
    go(world, 1, 22)
    go(world, 1, 25)
    position = world.position(trader)
    assert (left(invoice), position.deposit, position.limit) == (0, 4000, 4000)
    assert not LatePayment.objects.exists()
    assert verification.differences() == []


def test_collection_takes_what_is_there_and_the_rest_once_it_is_paid_in(world):
    trader = payer(world, by="collection", collateral="1000")
    [invoice] = bill(world, (trader, 1000))
    facts = {"value_date": today(world), "description": "Out", "reference": "Out", "key": "out"}
    accounts = {"debit": Account.DEPOSIT, "credit": Account.BANK}
    ledger.post(ledger.entry(trader.organisation_id, Decimal(400), "EUR", **accounts, **facts))
    go(world, 1, 25)
    assert (left(invoice), world.position(trader).deposit) == (400, 0)
    world.deposit(trader, "500")
    go(world, 1, 26)
    paid = world.api(trader).read(f"invoices/{invoice.number}/payments/")["results"]
    assert [(each["amount"], each["value_date"]) for each in paid] == [
        ("600.00", "2027-01-22"),  # the money was there, although the clock came later
        ("400.00", "2027-01-25"),
    ]


def test_transfer_needs_consent_and_two_working_days_before_the_invoice(world):
    timely, late, refused = (payer(world, name, by="collection") for name in "ABC")
    admin = world.api(world.admin)
    for actor, day, answer in (
        (timely, 13, "consent"),
        (refused, 13, "refuse"),
        (late, 14, "consent"),
    ):
        go(world, 1, day)
        asked = world.api(actor).write("POST", "payment-methods/", {"method": "transfer"})
        admin.write("POST", f"payment-methods/{asked['id']}/{answer}/", {"reason": "No"})
    issued = bill(world, (timely, 100), (late, 100), (refused, 100))
    go(world, 1, 22)
    assert [left(invoice) for invoice in issued] == [100, 0, 0]
    assert "For invoices dated from 18 Jan 2027" in told(late)


def test_an_impossible_value_date_is_refused(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 100))
    with pytest.raises(Invalid, match="Check the year"):
        pay(world, invoice, day=date(2026, 1, 15))
    with pytest.raises(Invalid, match="Check the year"):
        record_deposit(
            actor=world.admin,
            organisation=trader.organisation,
            amount=Decimal(1),
            value_date=date(27, 1, 15),
            reference="Typo",
        )


def test_a_reference_that_grows_in_capitals_is_booked_once(world):
    trader = payer(world)
    [invoice] = bill(world, (trader, 100))
    money = {"amount": Decimal(1), "value_date": today(world), "reference": "ß" * 140}
    for record in (
        lambda: pay(world, invoice, "1", reference="ß" * 140),
        lambda: record_deposit(actor=world.admin, organisation=trader.organisation, **money),
        lambda: record_interest(actor=world.admin, organisation=trader.organisation, **money),
    ):
        assert record().amount == 1
        with pytest.raises(Invalid, match="already recorded"):
            record()


def test_a_mistaken_payment_is_reversed_once_and_can_be_recorded_again(world):
    [invoice] = bill(world, (payer(world), 100))
    wrong, admin = pay(world, invoice, "10"), world.api(world.admin)
    route = f"invoices/{invoice.number}/payments/{wrong.pk}/reverse/"
    assert [admin.call("POST", route, {"reason": "Typo"}).status_code for _ in "ab"] == [201, 409]
    pay(world, invoice, "100")
    assert (left(invoice), verification.differences()) == (0, [])
    tamper(type(wrong).objects.filter(pk=wrong.pk), amount=9)
    assert any("not the opposite" in each for each in verification.differences())


def test_an_operator_records_the_payments_of_invoices_in_its_name(world):
    trader, operator = (
        payer(world, by="collection"),
        world.member("Gas Grid", kind="system_operator"),
    )
    fee = ledger.entry(
        trader.organisation_id,
        Decimal(300),
        "EUR",
        debit=Account.OPERATOR_UNBILLED,
        credit=Account.OPERATOR_INCOME,
        key="fee",
        value_date=today(world),
        description="Fee",
        reference="Fee",
        creditor_id=operator.organisation_id,
    )
    ledger.post(fee)
    [invoice] = run_month(actor=world.admin, month=JANUARY, early=True)
    go(world, 2, 1)
    bank(world, transfer("300", invoice.payment_reference, trader))
    assert "is payable to Gas Grid" in last_line().note
    assert (left(invoice), LatePayment.objects.count()) == (300, 0)
    route = f"invoices/{invoice.number}/payments/"
    body = {"amount": "300", "value_date": today(world), "reference": "Paid"}
    assert "Record payment" in world.browser(operator).get(invoice.get_absolute_url()).text
    assert world.api(world.admin).call("POST", route, body).status_code == 403
    world.api(operator).write("POST", route, body)
    assert [each["amount"] for each in world.api(operator).read(route)["results"]] == ["300.00"]
    books = balances([trader.organisation_id], "EUR")[trader.organisation_id]
    assert (left(invoice), books[Account.BANK], books[Account.DEPOSIT]) == (0, 10**6, -(10**6))


def test_statement_open_items_and_ageing_agree(world):
    trader, other = payer(world), payer(world, "Other")
    first, _second, _third = bill(world, (trader, 1000), (trader, 500), (other, 200))
    go(world, 1, 20)
    pay(world, first, "400")
    api = world.api(trader)
    rows = api.read("account-statement/")["results"]
    assert [(row["change"], row["balance"]) for row in rows] == [
        ("-400.00", "1100.00"),
        ("500.00", "1500.00"),
        ("1000.00", "1000.00"),
    ]
    assert [row["open_amount"] for row in api.read("open-items/")["results"]] == [
        "600.00",
        "500.00",
    ]
    for month, day, column in ((1, 22, "not_due"), (2, 21, "days_30"), (2, 22, "days_60")):
        world.clock.set(world.clock.now.replace(month=month, day=day))
        rows = world.api(world.admin).read("ageing/")["results"]
        assert [(row[column], row["balance"]) for row in rows] == [
            ("1100.00",) * 2,
            ("200.00",) * 2,
        ]
    export = world.browser(world.admin).get("/payments/ageing/?export=csv").content.decode()
    assert "1100.00" in export
