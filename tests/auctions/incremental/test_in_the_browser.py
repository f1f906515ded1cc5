from auctions.contracts.models import Contract
from auctions.incremental.models import Project
from tests.gas_bids import Market


def test_a_project_runs_from_its_set_up_through_conditions_and_a_revocation_to_contracts(
    world, visit
):
    market = Market(world)
    trader, seller = market.trader("A"), visit(market.exit)
    seller.menu("Special gas auctions")
    seller.follow("New project")
    seller.fill({"Name": "North loop", "Point": "NORTH", "Offer levels": "2"})
    seller.fill({"First gas year": "2030", "Gas years": "2"})
    seller.fill({"First editing deadline": "2027-01-11T11:00", "Opens": "2027-01-11T12:00"})
    seller.page.get_by_label("Bidders may set conditions").check()
    seller.look("project-new")
    seller.press("Create project")
    seller.follow("Level 1")
    seller.follow("Enter my offer")
    seller.fill({"Capacity": "100", "Reserve price": "2,5", "Large step": "1", "Small step": "0.5"})
    seller.press("Save offer")
    seller.sees("Your offer is saved for every gas year.")
    level = Project.objects.get().levels.first()
    for auction in level.auctions:
        market.offer(market.entry, auction)
    world.clock.run(level.auctions[0].opens_at)

    bidder = visit(trader)
    bidder.menu("Special gas auctions")
    bidder.follow("North loop")
    bidder.look("project")
    bidder.follow("Level 1")
    bidder.follow("Set conditions")
    bidder.fill({"Least number of gas years": "2"})
    bidder.press("Register conditions")
    bidder.follow(level.auctions[0].code)
    bidder.sees("become contracts only if all operators approve")
    bidder.fill({"Quantity in round 1": "80"})
    bidder.press("Review bids")
    bidder.press("Confirm")
    bidder.sees("Registered with receipt")
    market.round(level.auctions[1], (trader, 60))
    bidder.sees("The level's page shows the provisional result")
    bidder.look("level-auction")
    bidder.follow("North loop, offer level 1")
    bidder.sees("350.00")
    bidder.look("level-bidder")

    seller.menu("Work queue")
    seller.follow("North loop, offer level 1")
    for action, reason in (("Reject", "Too few"), ("Revoke my decision", ""), ("Approve", "")):
        seller.follow(action)
        seller.fill({"Reason": reason})
        seller.press(action)
        seller.sees("The level waits until all operators say the same.")
    seller.look("level-operator")
    adjacent = world.browser(market.entry).post(f"{level.get_absolute_url()}decide/approve/")
    assert adjacent.status_code == 302
    assert sorted(Contract.objects.values_list("fee", flat=True)) == [60, 80, 150, 200]
