"""From signing up to a paid invoice, in Chromium, as each of the people would do it."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from playwright.sync_api import expect

from auctions.lifecycle.models import Auction
from participants.demo import particulars
from portal import verification
from tests.browser.applying import fill_in, sign_by_hand_and_send
from tests.chromium import drain_queue
from tests.world import PASSWORD, pdf_text

pytestmark = [pytest.mark.browser, pytest.mark.main_path]

EMAIL = "trading-desk@newcomer.example"
NAME = "Newcomer Énergie & Co"


def test_a_company_goes_from_sign_up_to_a_paid_invoice(world, visit, mailoutbox):
    trader, admin = visit(), visit(world.admin)
    sign_up_and_apply(trader, mailoutbox)
    approve_and_record_deposit(admin)
    trader.menu("Credit")
    trader.sees(re.compile(r"Credit limit\s*500\.00"))
    trader.look("2-credit")

    auction = publish_auction(visit(world.operator), visit())
    bid(trader, auction)
    world.bid(world.bidder("Rival"), auction, *[(slot, "10.00", 80) for slot in (1, 2, 3, 4)])

    world.close(auction)
    read_the_result(trader)
    drain_queue()
    assert "250.00 EUR" in download(trader, "Signed confirmation (PDF)")
    [mail] = [m for m in mailoutbox if m.to == [EMAIL] and "Result Confirmation" in m.subject]
    assert mail.attachments[0].content.startswith(b"%PDF")

    world.clock.set(datetime(2027, 2, 3, 9, tzinfo=UTC))
    invoice_and_pay(admin, trader)
    assert verification.differences() == []


def sign_up_and_apply(trader, mailoutbox):
    trader.page.goto("/")
    trader.page.get_by_role("link", name="Sign up").click()
    trader.fill({"Email": EMAIL, "Password": PASSWORD, "Password (again)": PASSWORD})
    trader.look("1-sign-up")
    trader.press("Sign Up")
    trader.sees("Verify Your Email Address")
    drain_queue()
    [mail] = [mail for mail in mailoutbox if mail.to == [EMAIL]]
    trader.page.goto(re.search(r"http://\S+/confirm-email/\S+", mail.body)[0])
    trader.press("Confirm")
    fill_in(trader, particulars(900, NAME, "LU", EMAIL))
    sign_by_hand_and_send(trader)


def approve_and_record_deposit(admin):
    admin.menu("Work queue")
    admin.follow(NAME)
    admin.follow("Countersign")
    admin.page.get_by_label("The signed originals have arrived").check()
    admin.press("Countersign")
    admin.follow("Record deposit")
    admin.fill({"Amount (EUR)": "500,00", "Bank reference": "Statement 1/3"})
    admin.press("Record deposit")
    admin.sees("The deposit of 500.00")


def publish_auction(operator, public):
    operator.menu("New auction")
    operator.fill({"From": "08:00", "Until": "09:00", "Offered capacity (MW)": "100\n100\n100"})
    operator.press("Publish auction")
    operator.sees("The period has 4 slots, but the offer has 3 values")
    operator.look("3-new-auction")
    operator.fill({"Offered capacity (MW)": "100"})
    operator.press("Publish auction")
    operator.sees("The auction is published")
    auction = Auction.objects.get()
    public.page.goto("/")
    public.follow(auction.code)
    public.sees("12 Jan 2027, 08:00–09:00 CET")
    public.look("3-specification")
    return auction


def bid(trader, auction):
    page = trader.page
    trader.menu("Home")
    trader.follow(auction.code)
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"29:\d\d|30:00"))
    trader.fill({"EUR/MWh": "12,50", "MW": "25"})
    trader.press("Fill range")
    submit(trader, "-001")
    expect(page.locator("#obligation")).to_contain_text("365.63")

    trader.press("Withdraw all")
    trader.press("Confirm")
    trader.sees(re.compile(r"withdrawn\. Receipt R-\S+-002"))

    trader.press("Undo")
    page.get_by_label("Slot 1, bid 2, price").click()
    page.evaluate("navigator.clipboard.writeText('40,00\\t1\\r\\n30,00\\t1\\r\\n')")
    page.keyboard.press("Control+v")
    trader.sees("more than your credit limit")
    submit(trader, "-003")
    trader.sees("Over the limit")
    trader.look("4-bids")


def submit(trader, receipt):
    trader.press("Submit bids")
    expect(trader.page.get_by_role("dialog")).to_contain_text("Could cost up to")
    trader.look("4-confirm")
    trader.press("Confirm")
    trader.sees(re.compile(rf"registered\. Receipt R-\S+{receipt}"))


def read_the_result(trader):
    # The page reloads by itself. The rival's 80 MW at 10.00 sets the price in every slot.
    expect(trader.page.locator("#due")).to_contain_text("250.00")
    trader.sees("2 bids were excluded: insufficient collateral")
    trader.follow("Excluded")
    trader.sees("lowest price × MW first")
    trader.follow("Won")
    trader.sees("above the marginal price of 10.00")
    expect(trader.page.get_by_role("img", name="Marginal price in each slot")).to_be_visible()
    trader.page.get_by_label("Bid curve for", exact=True).select_option("3")
    expect(trader.page.locator("#curve svg")).to_have_attribute(
        "aria-label", re.compile("08:30–08:45")
    )
    trader.look("5-result")


def download(visitor, link):
    with visitor.page.expect_download() as started:
        visitor.follow(link)
    return pdf_text(Path(started.value.path()).read_bytes())


def invoice_and_pay(admin, trader):
    admin.menu("Work queue")
    admin.follow("Invoice January 2027")
    admin.look("6-monthly-run")
    admin.press("Issue 2 invoices")
    admin.sees("Invoices issued: 2")
    drain_queue()
    trader.menu("Invoices")
    trader.follow("INV-2027-000001")
    text = download(trader, "Signed invoice (PDF)")
    assert NAME in text
    assert "VAT 17 % 42.50" in text
    trader.look("6-invoice")
    trader.menu("Credit")
    trader.sees(re.compile(r"Credit limit\s*207\.50"))

    admin.follow("INV-2027-000001")
    admin.follow("Record payment")
    admin.fill({"Bank reference": "Statement 2/7"})
    admin.press("Record payment")
    admin.sees("Paid")
    trader.menu("Credit")
    trader.sees(re.compile(r"Credit limit\s*500\.00"))
