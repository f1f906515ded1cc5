import pytest

from tests.settlement.money.support import (
    STRANGER,
    bill,
    camt,
    go,
    left,
    pay,
    payer,
    set_rate,
    today,
    transfer,
)

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]


def test_the_admin_imports_a_statement_and_clears_the_queue(world, visit):
    set_rate(world)
    trader, other = payer(world, "Lumenvale Power"), payer(world, "Firnlicht Energie")
    first, second = bill(world, (trader, 50_000), (other, 1200))
    go(world, 1, 25)
    go(world, 2, 1)
    file = camt(
        world.admin.organisation.iban,
        today(world),
        transfer("20000", first.payment_reference, trader, reference="B-1"),
        transfer("1200", second.number, iban=STRANGER, name="Firnlicht Holding", reference="B-2"),
        transfer("-12.50", "Account fee"),
    )
    admin = visit(world.admin)
    admin.menu("Bank")
    admin.follow("Import a statement")
    for content, outcome in ((file[:-50], "cut short"), (file, "Nothing is booked yet")):
        upload = {"name": "statement.xml", "mimeType": "text/xml", "buffer": content}
        admin.page.get_by_label("Statement").set_input_files(upload)
        admin.press("Check the file")
        admin.sees(outcome)
    admin.look("bank-preview")
    assert left(first) == 50_000
    admin.press("Import and book")
    admin.sees("Statements imported: 1")
    admin.look("bank-statement")
    admin.menu("Bank")
    admin.follow("To assign")
    admin.look("bank-queue")
    admin.follow("1 Feb 2027")
    admin.look("bank-line")
    admin.page.get_by_role("link", name="Assign", exact=True).click()
    admin.look("bank-assign")
    admin.press("Book")
    admin.sees("Matched")
    assert (left(first), left(second)) == (30_000, 0)
    admin.menu("Payments")
    admin.look("open-items")
    for tab, text in (
        ("Ageing list", "30,000.00"),
        ("Statement", "B-1"),
        ("Way to pay", "Agreed"),
        ("Late payments", "Incident"),
    ):
        admin.follow(tab)
        admin.sees(text)
        admin.look(tab)
    admin.follow(first.number)
    admin.sees("143.84")
    admin.look("late-payment")


def test_a_dispute_is_upheld_and_its_refund_approved_by_a_second_admin(world, visit):
    member = payer(world, "Alderbrook Energy", country="LU")
    [invoice] = bill(world, (member, 1000))
    pay(world, invoice)
    trader, admin = visit(member), visit(world.admin)
    trader.page.goto(invoice.get_absolute_url())
    trader.look("invoice-panels")
    trader.page.get_by_role("link", name="Dispute", exact=True).click()
    trader.fill({"Amount in question": "234", "What is wrong": "One hour is billed twice."})
    trader.press("Send dispute")
    trader.sees("stays payable")
    admin.menu("Payments")
    admin.follow("Disputes")
    admin.look("disputes")
    admin.follow("CASE-")
    admin.look("dispute")
    admin.follow("Uphold")
    admin.fill({"Net amount": "200", "What was agreed or determined": "It is."})
    admin.press("Show the amounts")
    admin.sees("234.00 EUR is paid out")
    admin.look("uphold")
    admin.press("Book the correction")
    admin.menu("Bank")
    admin.follow("Payouts")
    admin.follow("Prepare an order")
    admin.look("order-new")
    admin.press("Prepare order")
    admin.sees("another administrator must approve")
    second = visit(world.colleague(world.admin, "platform_admin"))
    second.page.goto(admin.page.url)
    second.follow("Approve")
    second.look("order-approve")
    second.press("Approve")
    with second.page.expect_download() as download:
        second.follow("File for the bank")
    assert b">234.00<" in download.value.path().read_bytes()
    trader.menu("Payments")
    trader.sees("Payout")
    trader.follow("Way to pay")
    trader.follow("Ask for a change")
    trader.press("Send request")
    trader.sees("Waiting for consent")
    trader.look("way-to-pay")
