from datetime import timedelta
from decimal import Decimal

import pytest

from participants.ledger.models import Entry
from portal import verification
from settlement.banking.models import Line, Statement
from tests.races import PATIENCE, in_thread
from tests.settlement.money.support import (
    STRANGER,
    bank,
    bill,
    camt,
    go,
    last_line,
    left,
    mt940,
    pay,
    payer,
    take_in,
    today,
    told,
    transfer,
)
from tests.tampering import tamper


@pytest.fixture
def trader(world):
    yield payer(world, collateral="10000")
    assert verification.differences() == []


def act(world, line, step, **body):
    return world.api(world.admin).call("POST", f"bank-lines/{line.pk}/{step}/", body)


@pytest.mark.parametrize("write", [camt, mt940])
def test_part_payments_add_up_and_an_overpayment_goes_to_the_business_account(world, trader, write):
    [invoice] = bill(world, (trader, 1000))
    spaced = " ".join(invoice.payment_reference[n : n + 4] for n in range(0, 24, 4)).lower()
    bank(world, transfer("400", spaced, trader), write=write)
    assert (left(invoice), world.position(trader).limit) == (600, 9400)
    bank(world, transfer("650.01", f"Rest of {invoice.number}", trader), write=write)
    assert (left(invoice), world.position(trader).deposit) == (0, Decimal("10050.01"))
    assert "Overpayment" in told(trader)


def test_batches_pay_several_invoices_and_several_members(world, trader):
    other = payer(world, "Other")
    issued = a, b, c = bill(world, (trader, 100), (trader, 200), (other, 300))
    both = transfer("250", f"{b.number}, {a.number}", trader)
    bank(world, [both, transfer("300", c.payment_reference, other)])
    assert [left(invoice) for invoice in issued] == [0, 50, 0]


def test_two_of_reference_amount_and_account_must_agree(world, trader):
    a, b, c, d = bill(world, (trader, 100), (trader, 200), (trader, 300), (trader, 300))
    doubtful = {
        "not the one that Trader has registered": transfer("300", c.number, iban=STRANGER),
        "no account is shown": transfer("299", c.number),
        "fits several": transfer("300", "Capacity", trader),
        "may be a deposit": transfer("5", "Capacity", trader),
        "no invoice INV-2027-000099": transfer("300", "INV-2027-000099", trader),
        "paid twice": transfer("100", a.number, trader),
        "tells no member": transfer("300"),
        "bank charge": transfer("-3", "Fee"),
    }
    bank(world, transfer("100", a.number), transfer("200", "", trader), *doubtful.values())
    assert [left(invoice) for invoice in (a, b, c, d)] == [0, 0, 300, 300]
    queued = world.api(world.admin).read("bank-lines/?status=queued")["results"]
    for cause, line in zip(doubtful, reversed(queued), strict=True):
        assert cause in line["note"]


def test_a_statement_imported_twice_books_nothing_twice(world, trader):
    [invoice] = bill(world, (trader, 1000))
    facts = (world.admin.organisation.iban, today(world), transfer("100", invoice.number, trader))
    api = world.api(world.admin)
    answers = [api.upload("bank-statements/", file=w(*facts)) for w in (camt, camt, mt940)]
    assert [answer.status_code for answer in answers] == [201, 200, 200]
    assert answers[2].json()["repeated"] == answers[0].json()["statements"]
    assert left(invoice) == 900


@pytest.mark.django_db(transaction=True)
def test_two_imports_at_once_book_once(world, trader):
    [invoice] = bill(world, (trader, 1000))
    paid = transfer("100", invoice.number, trader)
    files = [write(world.admin.organisation.iban, today(world), paid) for write in (camt, mt940)]
    for running in [in_thread(take_in, world, file) for file in files]:
        running.result(PATIENCE)
    assert (left(invoice), Statement.objects.count()) == (900, 1)


def test_overlapping_statements_book_each_transfer_once(world, trader):
    [invoice] = bill(world, (trader, 1000))
    own, friday = world.admin.organisation.iban, today(world)
    first = transfer("100", invoice.number, trader, reference="B1", day=friday)
    bank(world, first)
    go(world, 1, 18)
    second = transfer("100", invoice.number, trader, reference="B2", day=friday)
    take_in(world, camt(own, today(world), first, second, since=friday))
    assert left(invoice) == 800
    take_in(world, mt940(own, friday, transfer("200", invoice.number, trader, reference="X")))
    assert (left(invoice), last_line().status) == (800, "queued")


def test_equal_transfers_on_one_statement_or_the_next_all_count(world, trader):
    [invoice] = bill(world, (trader, 1000))
    same = transfer("100", invoice.number, trader)
    bank(world, same, same)
    bank(world, same)
    assert left(invoice) == 700


def test_what_was_recorded_by_hand_is_recognised_and_not_booked_again(world, trader):
    [invoice] = bill(world, (trader, 1000))
    pay(world, invoice, "400")
    before = Entry.objects.count()
    bank(world, transfer("400", invoice.number, trader), transfer("10000", "Collateral", trader))
    assert set(Line.objects.values_list("status", flat=True)) == {"matched"}
    assert (left(invoice), Entry.objects.count()) == (600, before)


def test_a_wrong_account_currency_sum_or_date_books_nothing_and_says_why(world, trader):
    [invoice] = bill(world, (trader, 1000))
    own, day = world.admin.organisation.iban, today(world)
    paid = transfer("100", invoice.number, trader)
    good = mt940(own, day, paid)
    for code, file in (
        ("wrong_account", camt(STRANGER, day, paid)),
        ("wrong_account", good + b"\r\n" + mt940(STRANGER, day, paid)),
        ("wrong_currency", camt(own, day, paid, currency="CHF")),
        ("unbalanced", good.replace(b"C100,00", b"C900,00")),
        ("impossible_date", camt(own, day + timedelta(days=1), paid)),
        ("unreadable", good[:-30]),
    ):
        [fault] = world.api(world.admin).upload("bank-statements/", file=file).json()["errors"]
        assert (fault["field"], fault["code"]) == ("file", code)
    assert (left(invoice), Statement.objects.count()) == (1000, 0)


@pytest.mark.parametrize("write", [camt, mt940])
def test_a_reversal_takes_back_all_that_its_transfer_booked(world, trader, write):
    [invoice] = bill(world, (trader, 1000))
    bank(world, transfer("1100", invoice.number, trader), write=write)
    paid = last_line()
    bank(world, transfer("-1100", invoice.number, trader, reversal=True), write=write)
    assert (left(invoice), world.position(trader).deposit) == (1000, 10000)
    assert act(world, paid, "undo", reason="Again").status_code == 409


def test_the_admin_assigns_undoes_links_reverses_and_sets_aside(world, trader):
    [invoice] = bill(world, (trader, 1000))
    bank(world, transfer("1200", "Capacity", iban=STRANGER))
    line, eic = last_line(), trader.organisation.eic
    assert "200.00" in act(world, line, "assign", invoices=[invoice.number]).json()["detail"]
    act(world, line, "assign", invoices=[invoice.number], deposit_for=eic)
    assert act(world, line, "assign", deposit_for=eic).status_code == 409
    assert (left(invoice), world.position(trader).deposit) == (0, 10200)
    act(world, line, "undo", reason="The wrong member")
    assert (left(invoice), world.position(trader).deposit) == (1000, 10000)
    assert verification.differences() == []
    recorded = [pay(world, invoice).pk, world.deposit(trader, "200").pk]
    assert act(world, line, "link", entries=recorded[:1]).status_code == 400
    assert act(world, line, "link", entries=recorded).json()["status"] == "matched"
    bank(world, transfer("-1200", "Recall"))
    act(world, last_line(), "reverse", original=line.pk)
    assert (left(invoice), world.position(trader).deposit) == (1000, 10000)
    bank(world, transfer("-3", "Fee"))
    assert act(world, last_line(), "set-aside", reason="A fee").json()["status"] == "set_aside"


def test_a_long_statement_is_finished_by_the_queue_and_a_gap_is_shown(world):
    bank(world, transfer("1"), days_ago=2)
    file = camt(world.admin.organisation.iban, today(world), *[transfer("1")] * 60, opening=5)
    [statement] = take_in(world, file).statements
    assert Line.objects.filter(status="queued").count() == 61
    assert "is missing before" in world.browser(world.admin).get(statement.get_absolute_url()).text


def test_verify_finds_a_line_that_the_ledger_does_not_bear_out(world):
    [invoice] = bill(world, (payer(world), 100))
    bank(world, transfer("100", invoice.number))
    tamper(Line.objects.all(), amount=90)
    assert len([each for each in verification.differences() if each.startswith("Bank")]) == 2
