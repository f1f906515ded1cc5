import pytest
from playwright.sync_api import expect

from portal import verification
from tests.auctions.rights.support import held, nominate, nominated, sell
from tests.chromium import drain_queue

pytestmark = pytest.mark.browser


def test_a_holder_nominates_and_an_operator_curtails_after_a_preview(world, visit):
    a, b = world.bidder("Alder Trading"), world.bidder("Birch Energy")
    auction = sell(world, "4.00", {a: 45, b: 55}, slots=16)
    nominate(world, b, *[40] * 12)

    holder = visit(a)
    holder.menu("Rights")
    holder.follow("Nominate")
    holder.press("Use all rights")
    holder.page.get_by_label("Slot 2, MW").focus()
    holder.page.evaluate("navigator.clipboard.writeText('46\\r\\n10,0\\r\\n')")
    holder.page.keyboard.press("Control+v")
    holder.press("Submit nomination")
    holder.sees("Slot 2 (00:15–00:30): you nominate 46 MW, but hold 45 MW.")
    holder.fill({"Slot 2, MW": "30"})
    holder.press("Submit nomination")
    holder.sees("Version 1 is registered")
    holder.look("nominate")
    assert nominated(world, a, 4) == [45, 30, 10, 45]

    operator = visit(world.operator)
    operator.menu("Curtailments")
    operator.follow("Curtail rights")
    operator.fill({"From": "2027-01-12T00:00", "Until": "2027-01-12T01:00"})
    operator.fill({"Remaining capacity (MW)": "50", "Reason": "A line has tripped."})
    operator.press("Preview")
    expect(operator.page.locator("#reimbursement")).to_contain_text("204.00")
    assert held(world, a) == [45]
    operator.fill({"Remaining capacity (MW)": "50\n50\n80\n100"})
    operator.press("Confirm curtailment")
    operator.sees("no longer that of the preview")
    operator.look("curtailment-preview")
    operator.press("Confirm curtailment")
    operator.sees("The rights are curtailed")
    assert held(world, a, 4) == [22, 22, 36, 45]
    operator.menu("Nominations")
    operator.look("nominations")
    operator.follow("12 Jan 2027")
    operator.sees("Birch Energy")
    operator.look("nominations-day")

    drain_queue()
    holder.menu("Curtailments")
    holder.follow("CUR-2027-0001")
    expect(holder.page.locator("#reimbursement")).to_contain_text("55.00")
    expect(holder.page.get_by_role("main")).not_to_contain_text("Birch Energy")
    holder.look("curtailment")
    holder.follow("Rights document")
    holder.follow("Make a signed PDF")
    holder.sees("is being signed")
    drain_queue()
    holder.sees("Download the signed PDF")
    holder.look("rights-document")
    assert nominated(world, a, 4) == [22, 22, 10, 45]
    assert verification.differences() == []

    holder.page.goto(auction.get_absolute_url())
    holder.follow("What if")
    holder.fill({"00:00–00:15, quantity 1": "44"})
    holder.press("Recalculate")
    expect(holder.page.locator("#due")).to_contain_text("675.00")  # that slot would have been free
    holder.look("what-if")
