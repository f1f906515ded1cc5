import pytest
from playwright.sync_api import expect

from auctions.contracts.models import Contract
from auctions.gas_bids.models import GasBidSet
from auctions.gas_bids.standing import standing_in
from portal import verification
from tests.gas_bids import won


def submit(visitor, values):
    visitor.fill(values)
    visitor.press("Review bids")
    visitor.press("Confirm")
    visitor.sees("egistered")


@pytest.mark.main_path
def test_a_bundled_clock_runs_from_two_offers_through_an_undersell_to_two_contracts(
    market, visit, a, b
):
    auction = market.draft("ascending_clock", bundled=True)
    for operator, capacity, price in ((market.exit, "120", "3"), (market.entry, "100", "1")):
        seller = visit(operator)
        seller.menu("Gas offers")
        figures = {"Capacity": capacity, "Reserve price": price}
        figures |= {"Large step": "0.5", "Small step": "0.125"}
        for name, value in figures.items():
            seller.page.get_by_label(f"{auction.code}, {name}").fill(value)
        seller.press("Save offers")
        seller.sees("1 offer is saved.")
    while auction.status != "active":
        market.step(auction)

    room = visit(a)
    room.menu("Gas bids")
    room.follow("North Gate")
    room.sees("You may bid from 0 to 100 kWh/h.")
    room.fill({"Quantity in round 1": "80", "Quantity in round 2": "70"})
    room.press("Review bids")
    room.sees("262.50 EUR at Upstream Gas")
    room.look("gas-review")
    room.press("Confirm")
    room.sees("Registered with receipt G-")
    market.round(auction, (b, 60))
    room.sees("Demand in round 1")  # the room follows the clock by itself
    market.round(auction, (b, 60))
    room.sees("Demand in round 2")
    room.fill({"Quantity in round 3": "75"})
    room.press("Review bids")
    room.sees("must be from 0 to 70, not 75")
    room.look("gas-refused")
    submit(room, {"Quantity in round 3": "50"})
    room.look("gas-room")

    market.round(auction, (b, 30))
    room.sees("You may bid from 50 to 70 kWh/h.")
    submit(room, {"Quantity in round 4": "68"})
    market.round(auction, (b, 50))
    room.sees("Demand in round 4")
    room.look("gas-small-steps")
    submit(room, {"Quantity in round 5": "60"})
    market.round(auction, (b, 35))
    room.sees("Your bid in round 5 is allocated in full")
    contracts = Contract.objects.filter(organisation=a.organisation).order_by("pk")
    assert [(c.operator.name, c.quantity, c.fee) for c in contracts] == [
        ("Upstream Gas", 60, 247.5),
        ("Downstream Gas", 60, 82.5),
    ]
    for contract in contracts:
        room.sees(contract.number)
    room.look("gas-closed")
    for tab in ("My results", "Receipts"):
        room.menu("Gas bids")
        room.follow(tab)
        room.look(f"gas-{tab}")
    room.follow("G-")
    room.sees("Locked at Downstream Gas")
    room.look("gas-receipt")
    room.menu("Gas results")
    room.sees("5.5")
    room.look("gas-results")
    assert verification.differences() == []


def test_one_screen_a_file_and_a_comfort_bid_serve_many_auctions(world, market, visit, a, tmp_path):
    market.add_groups(a, "EAST", "WEST")
    daily, clock, shared = map(market.auction, ("uniform_price", "ascending_clock", "pro_rata"))
    desk = visit(a)
    desk.menu("Gas bids")
    desk.fill(
        {
            f"Balancing group, {daily.code}, bid 1": "WEST",
            f"Quantity, {daily.code}, bid 1": "40",
            f"Premium, {daily.code}, bid 1": "1,1250",
            f"Quantity, {clock.code}, bid 1": "101",
        }
    )
    desk.press("Review bids")
    desk.sees("must be from 0 to 100, not 101")
    desk.look("gas-many")
    colleague = world.colleague(a, "bidder")
    market.bid(colleague, shared, 9, group="EAST")  # not changed here, so it stays
    desk.fill({f"Quantity, {clock.code}, bid 1": "70"})
    desk.press("Review bids")
    desk.press("Go back")
    submit(desk, {})
    desk.sees("Your bids in 2 auctions are registered.")
    assert GasBidSet.objects.count() == 3

    desk.page.goto(daily.get_absolute_url())
    desk.fill({"Quantity of bid 1": "45"})
    market.bid(colleague, daily, (5, "3"), group="EAST")
    desk.sees(f"{colleague.user.email} has registered version 2 meanwhile.")
    desk.look("gas-desk")
    desk.press("Review bids")
    desk.sees("version 2 stands")
    expect(desk.page.get_by_label("Quantity of bid 1", exact=True)).to_have_value("45")
    desk.press("Review bids")
    desk.sees(f"This replaces bids that {colleague.user.email} entered.")

    file = tmp_path / "bids.csv"
    file.write_text(f"Auction;Group;Quantity\n{shared.code};east;30\n{shared.code};west;20\n")
    desk.menu("Gas bids")
    desk.follow("Upload a file")
    desk.page.get_by_label("Bid file").set_input_files(file)
    desk.look("gas-upload")
    desk.press("Review")
    desk.look("gas-file-review")
    desk.press("Confirm")
    desk.sees("Registered with receipt")
    assert [line.quantity for line in standing_in(a.organisation, shared).lines] == [30, 20]

    later = market.auction("ascending_clock", opens_in=5)
    desk.page.goto(later.get_absolute_url())
    desk.follow("Prepare a comfort bid")
    desk.look("comfort-new")
    desk.press("Continue")
    desk.fill({"Quantity in round 1, WEST": "25"})
    desk.press("Save bids")
    desk.sees("The bids are saved.")
    desk.look("comfort-bid")
    desk.follow("Copy")
    desk.press("Save the copy")
    desk.sees("The two may not overlap")
    desk.fill({"Capacity": ""})
    desk.press("Save the copy")
    desk.press("Passivate")
    desk.follow("Comfort bids")
    desk.sees("Passive")
    desk.look("comfort-bids")
    market.step(later)
    market.step(later)
    assert won(later) == {"A": [("WEST", 25, 0)]}
