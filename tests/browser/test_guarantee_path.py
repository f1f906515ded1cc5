from participants.guarantees.checks import Check
from tests.chromium import drain_queue
from tests.participants.guarantees.support import PDF, local, run_duties
from tests.world import pdf_text


def test_guarantee_acceptance_expiry_incident_suspension_reinstatement(world, visit):
    trader = world.bidder("Alpenglow Trading", collateral="40000")
    member, admin = visit(trader), visit(world.admin)

    member.menu("Collateral")
    member.follow("Guarantees")
    member.follow("Submit a guarantee")
    member.fill(
        {
            "Guarantee number": "BG-77",
            "Maximum amount (EUR)": "250000",
            "Valid until": "2027-04-30",
            "Issued": "paper",
            "Bank": "Test Bank",
            "BIC": "test ch 22",
            "Bank’s address": "Bankweg 1, Bern",
            "Established in": "CH",
            "S&P": "BBB",
        }
    )
    member.page.get_by_label("not an affiliate").check()
    scan = {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": PDF}
    member.page.get_by_label("The guarantee", exact=True).set_input_files(scan)
    member.press("Submit guarantee")
    member.sees("at least BBB+")
    member.look("guarantee-form")
    member.fill({"Moody’s": "Baa1"})
    member.page.get_by_label("The guarantee", exact=True).set_input_files(scan)
    member.press("Submit guarantee")
    member.sees("The original must reach the platform")

    admin.menu("Work queue")
    admin.follow("BG-77")
    admin.follow("Record the original")
    admin.press("Record the original")
    admin.follow("Check and accept")
    for label in Check.labels:
        admin.page.get_by_label(str(label)).check()
    admin.look("guarantee-checks")
    admin.press("Accept guarantee")
    admin.sees("31 Mar 2027")
    admin.look("guarantee-accepted")

    world.clock.set(local("2027-03-10 10:00"))
    world.sale(trader, price="2000.00")
    world.clock.set(local("2027-03-25 10:00"))
    april = world.auction(start=local("2027-04-01 00:00"), closes_in=600)
    member.menu("Credit")
    member.sees("231,500.00")
    member.sees(april.code)
    member.look("credit")

    run_duties(world, "2027-04-26 17:00")
    run_duties(world, "2027-05-03 09:00")
    member.menu("Collateral")
    member.follow("Guarantees")
    member.sees("Expired")
    member.look("guarantees")
    admin.menu("Work queue")
    admin.look("collateral-queue")
    admin.follow("not renewed in time")
    admin.look("collateral-incident")
    admin.follow("Suspend")
    admin.fill({"Reason": "The guarantee has expired."})
    admin.look("suspend")
    admin.press("Suspend")
    admin.sees("In force")

    drain_queue()
    member.page.goto("/")
    member.look("suspended-home")
    member.follow("Read the notice")
    letter = member.page.get_by_role("link", name="Download the letter").get_attribute("href")
    assert "Art. 50.1(b)" in pdf_text(member.page.request.get(letter).body())
    member.follow("Report remedy")
    member.fill({"Reason": "We have sent cash."})
    member.press("Report remedy")
    member.menu("Standing")
    member.sees("Suspended")
    member.look("standing")

    world.deposit(trader, 250_000)
    run_duties(world)
    admin.page.reload()
    admin.sees("We have sent cash.")
    admin.look("suspension")
    admin.follow("Reinstate")
    admin.fill({"Reason": "The deposit has arrived."})
    admin.press("Reinstate")
    admin.follow("Alpenglow Trading")
    admin.sees("Remedied")
    admin.look("member-standing")
    trader.organisation.refresh_from_db()
    assert world.bid(trader, world.auction(), (1, "5.00", 10)).version == 1
