import pytest
from playwright.sync_api import expect

from auctions.bidding.queries import current
from auctions.lifecycle.models import Auction
from tests.auctions.calendar.helpers import auction, default_bids, product, run

pytestmark = pytest.mark.browser


def test_default_bids_set_on_the_page_are_placed_when_the_gate_opens(world, visit):
    product(world, "id2", standing_offer=100)
    bidder = world.bidder()
    trader = visit(bidder)
    trader.menu("Default bids")
    trader.follow("New default bids")
    trader.fill({"Product": f"{world.border.pk}:I-ID2"})
    trader.press("Continue")
    trader.fill({"To slot": "4 · 12:45–13:00", "EUR/MWh": "7,5", "MW": "20"})
    trader.press("Fill range")
    trader.press("Submit bids")
    trader.press("Confirm")
    trader.sees("Your default bids are saved")
    trader.sees("In force")
    trader.look("default-bids")

    trader.follow("12 Jan 2027, 09:00")
    trader.sees("Your default bids will place 4 bids")
    trader.look("pre-bidding")
    run(world, "2027-01-12 09:00")
    expect(trader.page.get_by_label("Slot 4, bid 1, price")).to_have_value("7.50")
    placed = current(bidder.organisation, auction("CH-IT-I-ID2 270112"))
    assert placed.bids == [(slot, 750, 20) for slot in (1, 2, 3, 4)]

    following = auction("CH-IT-I-ID2 270113")
    trader.page.goto(following.get_absolute_url())
    trader.press("Withdraw all")
    trader.press("Confirm")
    trader.sees("Your bids are withdrawn")
    run(world, "2027-01-13 09:00")
    assert current(bidder.organisation, following).bids == []


def test_an_operator_sets_up_a_product_offers_and_cancels_on_pages(world, visit):
    operator = visit(world.operator)
    operator.menu("Borders")
    operator.follow("Add a subset")
    operator.fill({"Code": "L1-CH-IT", "Interconnectors": "Line 1"})
    operator.press("Create subset")
    operator.look("borders")
    operator.menu("Products")
    operator.follow("New product")
    operator.follow("ID2")
    operator.fill({"Create each auction, days before its gate opens": "3"})
    operator.look("product-form")
    operator.press("Create product")
    operator.look("product")

    operator.follow("CH-IT-I-ID2--------270112-01")
    operator.follow("Publish the offer")
    operator.fill({"NTC (MW)": "900", "Net schedules made elsewhere (MW)": "650"})
    operator.press("Preview")
    operator.look("offer-preview")
    operator.press("Publish offer")
    operator.sees("Version 1 of the offer is published: 250 MW")
    operator.look("offer-published")

    operator.menu("Auctions")
    operator.follow("Cancel auctions")
    operator.fill({"Delivery from": "2027-01-13"})
    operator.press("Filter and tick all")
    operator.fill({"Reason": "Line 1 is out for repairs."})
    operator.look("cancel-many")
    operator.press("Cancel the ticked auctions")
    operator.sees("2 auctions are cancelled")
    operator.menu("Calendar")
    operator.look("calendar")
    operator.follow("Products")
    operator.look("products")


def test_an_operator_launches_and_confirms_a_shadow_auction_on_pages(world, visit):
    world.market.allows_shadow_auctions = True
    world.market.save()
    for price in ("4.00", "6.00"):
        default_bids(world, world.bidder(), (1, price, 80), product="D-SHADOW")
    operator = visit(world.operator)
    operator.menu("Shadow auction")
    operator.fill({"Until": "01:00", "Offered capacity (MW)": "100"})
    operator.press("Announce shadow auction")
    operator.look("shadow")
    operator.follow("Launch now")
    operator.press("Launch now")
    operator.sees("100.00 EUR")
    operator.look("shadow-provisional")
    operator.press("Confirm results")
    operator.follow("Cancel auction")
    operator.sees("2 winners lose their rights")
    operator.fill({"Reason": "The offer was wrong."})
    operator.look("cancel")
    operator.press("Cancel the auction")
    operator.sees("Reason: The offer was wrong.")
    operator.look("cancelled")
    assert Auction.objects.get().is_cancelled
