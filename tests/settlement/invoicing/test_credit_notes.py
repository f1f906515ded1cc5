from datetime import date
from decimal import Decimal

import pytest

from portal import verification
from portal.errors import Conflict, Invalid
from settlement.invoicing import drafts
from settlement.invoicing.credit_notes import after_cancellation
from settlement.invoicing.models import Invoice
from tests.auctions.curtailment.test_cancellation import void
from tests.auctions.rights.support import cut_to, sell
from tests.settlement.invoicing.support import FEBRUARY, credit, open_on, pay, post, rate, run


def test_a_credit_note_offsets_what_is_open_and_the_rest_is_payable(world):
    trader = world.bidder()
    world.sale(trader)
    world.clock.set(FEBRUARY)
    [invoice] = run(world)
    pay(invoice, "250")
    path = f"invoices/{invoice.number}/credit-notes/"
    note = world.api(world.admin).write("POST", path, {"net": "100.00", "reason": "Wrong"})
    assert (note["number"], note["corrects"]) == ("CN-2027-000001", invoice.number)
    assert (note["total"], note["open_amount"], open_on(invoice)) == ("-117.00", "-74.50", 0)
    assert (invoice.due_date, note["due_date"]) == (date(2027, 2, 10), "2027-02-12")
    assert verification.differences() == []


def test_partial_credit_notes_undo_an_invoice_to_the_cent_and_no_further(world):
    trader = world.bidder()
    rate(world, "levy", "0.0133", name="Fee")
    rate(world, "withholding", "0.07", country="LU")
    world.sale(trader, price="0.40")
    post(world, trader, "0.09")
    post(world, trader, "100", "interest")
    [invoice] = run(world)
    rate(world, "vat", "0.25")
    notes = [credit(world, invoice, net) for net in ("3.33", "3.33", "3.33", "100.10")]
    assert sum(note.total for note in notes) == -invoice.total
    assert (open_on(invoice), world.position(trader).outstanding) == (0, 0)
    with pytest.raises(Invalid, match=r"At most 0\.00"):
        credit(world, invoice, "0.01")
    with pytest.raises(Conflict):
        credit(world, notes[0], "1")
    assert verification.differences() == []


def test_an_auction_cancelled_before_its_invoice_leaves_no_line(world):
    trader, other = world.bidder(), world.bidder()
    world.sale(trader)
    void(world, world.sale(trader, price="20.00"))
    void(world, world.sale(other))
    [invoice] = run(world)
    assert (invoice.lines.count(), invoice.net, drafts.unbilled_months()) == (1, 250, [])
    assert verification.differences() == []


def test_an_auction_cancelled_after_its_invoice_makes_one_credit_note(world):
    trader = world.bidder()
    world.sale(trader)
    wrong = world.sale(trader, price="20.00")
    [invoice] = run(world)
    void(world, wrong)
    for _ in range(2):
        after_cancellation(auction_id=wrong.pk)
    note = Invoice.objects.get(corrects=invoice)
    assert (note.total, open_on(note), open_on(invoice)) == (-585, 0, Decimal("292.50"))
    assert wrong.code in note.reason
    assert run(world) == []
    assert verification.differences() == []


def test_a_cancellation_takes_back_the_reimbursement_on_the_same_credit_note(world):
    trader = world.bidder()
    auction = sell(world, "10.00", {trader: 40})
    cut_to(world, 10)
    [invoice] = run(world)
    void(world, auction)
    [note] = run(world)
    assert (invoice.net, note.net, note.lines.count(), open_on(invoice)) == (25, -25, 2, 0)
    assert verification.differences() == []


def test_what_was_credited_already_is_not_refunded_again_by_a_cancellation(world):
    trader = world.bidder()
    auction = world.sale(trader)
    [invoice] = run(world)
    credit(world, invoice, "100")
    void(world, auction)
    [note] = run(world)
    assert (note.net, world.position(trader).outstanding) == (-150, 0)
    assert world.api(world.operator).read("income/")["results"][0]["amount"] == "0.00"
    assert verification.differences() == []
