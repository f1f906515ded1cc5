from playwright.sync_api import expect

from auctions.lifecycle.models import Auction


def test_two_operators_set_up_a_bundled_auction_that_the_platform_pauses(gas, visit, tmp_path):
    first = visit(gas.exit)
    first.menu("Gas points")
    first.look("gas-points")
    first.follow("North Gate")
    first.follow("New series")
    first.fill({"Product": "monthly", "Days ahead": "100"})
    first.look("gas-series-new")
    first.press("Create series")
    first.look("gas-series")
    first.follow("Enter offers")
    auction, *later = Auction.objects.order_by("opens_at")
    first.page.get_by_label(f"{auction.code}, Capacity").click()
    pasted = "120000\t0.5\t0.1\t0.03\n" * (1 + len(later))
    first.page.evaluate("text => navigator.clipboard.writeText(text)", pasted)
    first.page.keyboard.press("Control+V")
    first.press("Save offers")
    first.sees("A whole number of small steps")
    first.look("gas-grid")
    first.page.get_by_label(f"{auction.code}, Small step").fill("0.02")
    first.page.keyboard.press("Control+D")
    first.press("Save offers")
    first.sees(f"{1 + len(later)} offers are saved.")

    second, file = visit(gas.entry), tmp_path / "offers.csv"
    file.write_text(
        f"Auction;Capacity;Reserve price;Large step;Small step\n"
        f"{auction.code};100000;0,25;0,1;0,05\n"
    )
    second.menu("Gas offers")
    second.page.get_by_label("File").set_input_files(file)
    second.press("Show in the grid")
    expect(second.page.get_by_label(f"{auction.code}, Reserve price")).to_have_value("0.25")
    second.press("Save offers")
    second.sees("1 offer is saved.")

    gas.step(auction)
    admin = visit(gas.world.admin)
    admin.look("gas-home")
    admin.follow(auction.code)
    admin.sees("20,000 kWh/h, Upstream Gas")
    admin.look("gas-auction")
    for action, status in (("Start now", "Open"), ("Pause", "Paused")):
        admin.follow(action)
        admin.fill({"Reason": "Agreed with both operators"})
        admin.look("gas-intervene")
        admin.press(action)
        expect(admin.page.locator(".gate .badge")).to_have_text(status)
