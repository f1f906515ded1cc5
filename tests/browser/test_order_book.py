import os
from pathlib import Path

from playwright.sync_api import expect

from portal.markets.operations import create_market
from tests.chromium import drain_queue
from tests.trading.orderbook.support import Floor
from tests.world import PASSWORD, pdf_text
from trading.orderbook.models import Signature, Venue


def test_a_trader_signs_trades_amends_and_gets_a_confirmation(world, visit):
    floor = Floor(world, allows_password=True)
    maker, taker = floor.trader("Quoting Power"), floor.trader("Taking Power")
    for price, quantity in (("101.20", 5), ("100.70", 10), ("101.55", 4), ("100.95", 8)):
        floor.order(maker, "sell", price, quantity)
        floor.order(taker, "buy", price, quantity)
        world.clock.advance(minutes=7)
    for step, quantity in enumerate((10, 25, 5, 15)):
        floor.order(maker, "sell", f"10{1 + step}.50", quantity)
        floor.order(maker, "buy", f"{100 - step}.25", 30 - quantity)
    user = visit(trader := world.bidder("Alpine Trading"))
    page = user.page
    user.menu("Order book")
    user.follow("Sign for the session")
    user.fill({"Password": "not this one"})
    user.press("Sign with my password")
    user.sees("That is not your password")
    user.look("book-sign")
    user.fill({"Password": PASSWORD})
    user.press("Sign with my password")

    user.press("102.50")
    expect(page.get_by_label("Quantity (MW)")).to_have_value("35")
    user.fill({"Quantity (MW)": "0"})
    user.press("Review order")
    user.sees("whole number from 1 to 1,000")
    user.fill({"Quantity (MW)": "40"})
    page.keyboard.press("Enter")
    user.sees("35 MW trade at once, at 102.21 on average")
    user.look("book-review")
    user.press("Confirm")
    user.sees("5 MW are in the book")
    expect(page.get_by_role("region", name="My position")).to_contain_text("+35")

    user.fill({"Price (EUR/MWh)": "99,1"})
    floor.order(taker, "sell", "102.50", 2)
    expect(page.get_by_role("region", name="My position")).to_contain_text("+37")
    expect(page.get_by_label("Price (EUR/MWh)")).to_have_value("99,1")
    user.look("book-desk")
    assert "Quoting Power" not in page.content()

    user.press("Amend")
    expect(page.get_by_label("Quantity (MW)")).to_have_value("3")
    user.fill({"Price (EUR/MWh)": "100,80"})
    user.press("Review order")
    user.sees("loses its place")
    user.press("Confirm")
    expect(page.get_by_role("region", name="My orders")).to_contain_text("100.80")
    page.set_viewport_size({"width": 390, "height": 800})
    user.look("book-phone")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 1360, "height": 860})
    user.press("Withdraw")
    user.sees("3 MW withdrawn")
    user.sees("You have no order in the book")
    for price in ("110", "111"):
        floor.order(trader, "sell", price, 1)
    page.once("dialog", lambda dialog: dialog.accept())
    user.press("Withdraw all")
    user.sees("2 orders withdrawn")
    expect(page.locator("#offline")).to_be_hidden()

    session = floor.close()
    user.sees("Opens in")
    drain_queue()
    for tab in ("Orders", "Trades", "Positions", "Sessions"):
        page.get_by_role("navigation", name="Order book").get_by_text(tab, exact=True).click()
        user.look(f"book-{tab.lower()}")
    user.follow(session.code)
    user.look("book-session")
    link = page.get_by_role("link", name="Trade Confirmation").get_attribute("href")
    pdf = user.context.request.get(link).body()
    assert "90,780.00" in pdf_text(pdf)
    if folder := os.environ.get("TIELINE_SCREENSHOTS"):
        (Path(folder) / "book-confirmation.pdf").write_bytes(pdf)


def test_the_admin_sets_a_timetable_and_a_passkey_signs_until_it_is_removed(world, visit):
    market = create_market(actor=world.admin, code="daily", name="Daily power")
    admin = visit(world.admin)
    admin.menu("Order book")
    admin.follow("New order book")
    admin.fill({"Market": str(market.pk), "Sessions close at": "15:30"})
    admin.press("Start the timetable")
    admin.sees("12 Jan 2027, 08:00–15:30 CET")
    admin.look("book-timetable")
    assert Venue.objects.get().weekdays == [1, 2, 3, 4, 5]

    user = visit(world.bidder("Alpine Trading"))
    device = user.context.new_cdp_session(user.page)
    device.send("WebAuthn.enable")
    abilities = dict.fromkeys(["hasResidentKey", "hasUserVerification", "isUserVerified"], True)
    options = {"protocol": "ctap2", "transport": "internal", **abilities}
    device.send("WebAuthn.addVirtualAuthenticator", {"options": options})
    user.menu("Order book")
    user.follow("Sign for the session")
    user.follow("Add a passkey")
    user.press("Add")
    user.follow("I have saved them")
    user.menu("Order book")
    user.follow("Sign for the session")
    expect(user.page.get_by_label("Password")).to_have_count(0)
    user.press("Sign with a passkey")
    user.sees("Review order")
    signature = Signature.objects.get()
    assert signature.proof["challenge"].startswith(signature.statement)
    signature.user.authenticator_set.filter(type="webauthn").delete()
    user.page.reload()
    user.sees("Sign once to enter orders")


def desk_with_orders(world, visit, count):
    floor = Floor(world)
    trader = floor.trader()
    orders = [floor.order(trader, "sell", 100 + step, 1) for step in range(count)]
    user = visit(trader)
    user.menu("Order book")
    user.page.wait_for_load_state()
    return floor, user, [user.page.locator(f"#withdraw-{order.pk}") for order in orders]


def test_withdrawals_in_quick_succession_all_arrive(world, visit):
    floor, user, buttons = desk_with_orders(world, visit, 3)
    slow = []
    user.page.route("**/withdraw/", lambda route: slow.append(route), times=1)
    for button in buttons:
        button.click()
    slow[0].continue_()
    user.sees("You have no order in the book")
    assert floor.resting() == {}


def test_a_click_counts_although_the_book_moves_while_the_button_is_down(world, visit):
    floor, user, [button] = desk_with_orders(world, visit, 1)
    button.hover()
    user.page.mouse.down()
    floor.order(floor.trader("Other"), "sell", "100", 1)
    with user.page.expect_response(lambda answer: "/live/" in answer.url and answer.status == 200):
        pass
    user.page.wait_for_timeout(300)
    user.page.mouse.up()
    user.sees("1 MW withdrawn")
    user.sees("You have no order in the book")


def test_a_withdrawal_that_hangs_is_flagged_and_holds_up_no_other(world, visit):
    _floor, user, buttons = desk_with_orders(world, visit, 2)
    assert user.page.evaluate("htmx.config.timeout") > 0
    user.page.evaluate("htmx.config.timeout = 200")
    user.page.route("**/withdraw/", lambda route: None, times=1)
    buttons[0].click()
    expect(user.page.locator("#offline")).to_be_in_viewport()
    user.page.evaluate("htmx.config.timeout = 0")
    buttons[1].click()
    user.sees("1 MW withdrawn")
    user.errors[:] = [error for error in user.errors if not error.startswith("htmx:")]
