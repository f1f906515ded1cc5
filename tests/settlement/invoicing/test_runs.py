from datetime import UTC, date, datetime

import pytest
from stdnum import iso11649

from participants.ledger.models import Entry, OpenItem
from portal import verification
from portal.jobs import queue
from settlement.invoicing import issuing, jobs, operations
from settlement.invoicing.models import Invoice, Run
from settlement.invoicing.operations import run_month
from tests.settlement.invoicing.support import FEBRUARY, JANUARY, post, run
from tests.tampering import tamper


@pytest.fixture
def traders(world, monkeypatch):
    monkeypatch.setattr(operations, "BATCH", 2)
    found = [world.bidder(f"Trader {number}", collateral="0") for number in range(3)]
    for trader in found:
        post(world, trader, "100")
    world.clock.set(FEBRUARY)
    return found


def drain(monkeypatch):
    """Without the slow PDFs."""
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "issue_pdf", lambda **_: jobs.Document.objects.first())
        queue.drain()


def numbers():
    return list(Invoice.objects.order_by("pk").values_list("sequence", flat=True))


def test_the_preview_shows_what_the_run_issues_and_the_run_shows_its_progress(
    world, traders, monkeypatch
):
    api = world.api(world.admin)
    preview = api.read("invoice-runs/preview/?month=2027-01")
    assert (preview["deadline"], numbers()) == ("2027-02-12", [])
    started = api.call("POST", "invoice-runs/", {"month": "2027-01", "background": True}).json()
    assert (started["members_done"], started["members"], started["finished_at"]) == (2, 3, None)
    drain(monkeypatch)
    ended = api.read(f"invoice-runs/{started['id']}/")
    assert (ended["members_done"], ended["documents"]["issued"]) == (3, 3)
    issued = api.read("invoices/")["results"]
    assert [row["total"] for row in issued] == [row["total"] for row in preview["drafts"]]
    assert all(iso11649.is_valid(row["payment_reference"]) for row in issued)


def test_a_run_that_dies_half_way_is_resumed_with_no_gap_and_no_duplicate(
    world, traders, monkeypatch
):
    book = issuing._book

    def die_at_the_second(invoice):
        book(invoice)
        if invoice.sequence == 2:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(issuing, "_book", die_at_the_second)
        run(world)
    assert numbers() == [1]
    world.clock.advance(minutes=11)
    world.clock.run()
    drain(monkeypatch)
    assert (numbers(), Run.objects.get().status) == ([1, 2, 3], "finished")
    assert run(world) == []
    assert verification.differences() == []


def test_the_portal_invoices_on_the_tenth_working_day_if_nobody_has(world, traders, monkeypatch):
    post(world, traders[0], "50", day=date(2027, 2, 1))
    world.clock.run(datetime(2027, 2, 12, 10, 50, tzinfo=UTC))
    assert not Run.objects.exists()
    for minute in (0, 6):
        world.clock.run(datetime(2027, 2, 12, 11, minute, tzinfo=UTC))
    drain(monkeypatch)
    assert (Run.objects.get().started_by, numbers()) == (None, [1, 2, 3])
    issued = set(Invoice.objects.values_list("month", "issue_date"))
    assert issued == {(JANUARY, date(2027, 2, 12))}


def test_an_entry_is_open_until_it_is_billed_and_verify_misses_one_that_is_lost(world):
    trader = world.bidder()
    world.sale(trader)
    assert [item.entry.amount for item in OpenItem.objects.all()] == [250]
    run_month(actor=world.admin, month=world.clock.now.date(), early=True)
    assert not OpenItem.objects.exists()
    world.sale(trader)
    assert verification.differences() == []
    OpenItem.objects.all().delete()
    assert "not yet invoiced differ" in " ".join(verification.differences())


def test_verify_finds_a_ledger_that_no_longer_agrees_with_the_invoices(world, traders):
    run(world)
    tamper(Entry.objects.filter(key="invoice:INV-2027-000001:net"), amount=99)
    found = " ".join(verification.differences())
    assert "does not hold its total" in found
    assert "not yet invoiced differ" in found
    assert "its credit limit counts" in found
