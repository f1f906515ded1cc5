from participants.terms.operations import publish

PDF = {"name": "terms.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 %%EOF"}


def test_a_bidder_is_led_from_the_auction_through_validation_and_terms(world, visit):
    trader, auction = world.bidder(), world.auction()
    publish(actor=world.admin, market=world.market, title="Allocation rules", text="1. Bids bind.")
    operator = visit(world.operator)
    operator.menu("Rules and terms")
    operator.follow("Publish a version")
    operator.fill({"Title": "General terms", "Text": "1. Keep a contract.\n\n2. Pay in time."})
    operator.page.get_by_label("PDF").set_input_files(PDF)
    operator.look("terms-publish")
    operator.press("Publish and notify")
    operator.menu("Rules and terms")
    operator.follow("Demand acceptance")
    operator.page.get_by_label("Bidding for primary capacity").check()
    operator.look("terms-demand")
    operator.press("Save")
    operator.menu("Network users")
    operator.follow("Choose where validation is needed")
    operator.page.get_by_label("CH-IT").check()
    operator.press("Save")

    bidder = visit(trader)
    bidder.page.goto(auction.get_absolute_url())
    for cell, value in enumerate(("5", "1")):
        bidder.page.locator(".grid input").nth(cell).fill(value)
    bidder.press("Submit bids")
    bidder.sees("Bidding at CH-IT needs validation by Grid Operator.")
    bidder.look("terms-prompt")
    bidder.follow("Read and accept")
    bidder.press("Accept")
    bidder.sees("Tick the box to accept.")
    bidder.look("terms-accept")
    bidder.page.get_by_label("I have read this version").check()
    bidder.press("Accept")
    bidder.follow("Ask for validation")
    bidder.fill({"Note": "Our contract is BGC-7."})
    bidder.look("validation-ask")
    bidder.press("Ask for validation")

    operator.menu("Work queue")
    operator.follow("Trader")
    operator.follow("Record a contract")
    operator.fill({"Reference": "BGC-7", "Valid from": "2027-01-01"})
    operator.press("Save")
    operator.follow("Add a balancing group")
    operator.fill({"Code": "bg 7", "Name": "Trading"})
    operator.press("Save")
    operator.look("validation-decide")
    operator.press("Validate")
    operator.menu("Network users")
    operator.sees("Validated")
    operator.look("validation-users")
    operator.menu("Rules and terms")
    operator.follow("General terms")
    operator.follow("Who accepted")
    operator.sees(trader.user.email)
    operator.look("terms-record")

    bidder.menu("Validation")
    bidder.sees("Validation is needed")
    bidder.look("validation-standing")
    bidder.menu("Rules and terms")
    bidder.look("terms-list")
    assert world.bid(trader, auction, (1, "1.00", 1)).version == 1


def test_a_ticket_goes_from_a_member_through_the_admin_to_an_operator(world, visit):
    member = visit(world.bidder())
    member.menu("Support")
    member.follow("Raise a ticket")
    member.fill(
        {"Category": "business", "Subject": "Lower offer", "Message": "Is it <b>works</b>?"}
    )
    member.page.get_by_label("Attachments").set_input_files([PDF, PDF | {"name": "plan.pdf"}])
    member.look("ticket-new")
    member.press("Send")

    admin = visit(world.admin)
    admin.menu("Work queue")
    admin.follow("Lower offer")
    admin.follow("Redirect")
    admin.fill({"Operator": str(world.operator.organisation_id), "Reason": "They set the offer."})
    admin.press("Redirect")
    admin.look("ticket-list")

    operator = visit(world.operator)
    operator.follow("Lower offer")
    operator.sees("plan.pdf")
    operator.fill({"Message": "Yes, until Friday."})
    operator.look("ticket-thread")
    operator.press("Send and close")

    member.page.reload()
    member.sees("Is it <b>works</b>?")
    member.sees("Yes, until Friday.")
