import pytest
from playwright.sync_api import expect

from tests.trading.balancing import support
from tests.world import SCAN
from trading.balancing.models import Entity

pytestmark = pytest.mark.browser


def test_a_provider_offers_indivisible_steps_and_the_operator_selects(world, visit):
    area, mills = support.new_area(world), world.member("Millrace Flexibility")
    hydro = world.member("Tarnwater Hydro")
    dam = support.sheet(support.approved(world, hydro, area, "TARN-H1"))
    support.offer(hydro, dam, {2: [(40, "-12.50"), (70, 55), (100, 140)]})
    provider, operator = visit(mills), visit(world.operator)

    provider.menu("Balancing")
    provider.follow("Register an entity")
    provider.fill({"Type": "load_portfolio", "Name": "Paper mills", "Code": "mill-l1"})
    provider.fill({"Capacity (MW)": "60"})
    provider.look("balancing-register")
    provider.press("Send to the operator")
    provider.sees("has been asked")
    operator.menu("Balancing")
    operator.look("balancing-entities")
    operator.follow("MILL-L1")
    operator.look("balancing-entity")
    operator.press("Approve")
    operator.sees("has been told")

    provider.page.reload()
    provider.follow("Apply for indivisible steps")
    provider.fill({"Justification": "Each grinder is on or off."})
    report = {"name": "report.pdf", "mimeType": "application/pdf", "buffer": SCAN.content}
    provider.page.get_by_label("Technical documentation").set_input_files(report)
    provider.press("Send to the operator")
    provider.sees("is with the operator")
    operator.page.reload()
    operator.follow("IND-")
    operator.sees("report.pdf")
    operator.look("balancing-application")
    operator.press("Approve")
    operator.sees("has been told")

    provider.menu("Balancing")
    provider.follow("Offers")
    provider.page.get_by_label("Period 1, step 1, quantity").focus()
    provider.page.evaluate("navigator.clipboard.writeText('25\\t80,50\\tyes\\t60\\t70\\r\\n')")
    provider.page.keyboard.press("Control+v")
    provider.press("Submit offers")
    provider.sees("Step 2: The price must be from 80.50 to 1,000.00 EUR, not 70.00")
    provider.look("balancing-refused")
    provider.fill({"Period 1, step 2, price": "120", "Up to": "4"})
    provider.press("Copy")
    provider.sees("4 periods differ")
    provider.press("Submit offers")
    provider.sees("Version 1 is registered")
    upload = b"Period;Quantity;Price\n5;12,5;-30\n"
    provider.page.get_by_label("Offer file").set_input_files(
        {"name": "offers.csv", "mimeType": "text/csv", "buffer": upload}
    )
    provider.press("Preview file")
    provider.sees("1 period differs")
    provider.press("Submit offers")
    provider.sees("Version 2 is registered")
    provider.look("balancing-offers")
    provider.fill({"Registered offer for": "5"})
    expect(provider.page.locator("#offer-chart")).to_contain_text("12.5 MW at -30.00")
    provider.follow("Version 2")
    provider.look("balancing-receipt")
    assert support.standing(support.sheet(Entity.objects.get(code="MILL-L1"))) == {
        **{period: [(250, 8050), (600, 12000)] for period in (1, 2, 3, 4)},
        5: [(125, -3000)],
    }

    operator.menu("Balancing")
    operator.follow("Merit order")
    operator.fill({"Dispatch day": "2027-01-12", "Period": "2"})
    operator.press("Show")
    operator.sees("sealed until their gate")
    world.clock.set(support.gate(dam, 2))
    operator.page.reload()
    operator.sees("160 MW offered")
    operator.fill({"Requirement (MW)": "60", "MILL-L1, scheduled level (MW)": "0"})
    operator.fill({"TARN-H1, scheduled level (MW)": "120"})
    operator.press("Select offers")
    operator.sees("from 0.0 to 100.0 MW, not 120.0")
    operator.look("balancing-merit")
    operator.fill({"TARN-H1, scheduled level (MW)": "20"})
    operator.press("Select offers")
    # 20 MW at -12.50, 15 at 55.00 and the whole 25 at 80.50.
    expect(operator.page.locator("#cost")).to_contain_text("2,587.50")
    operator.look("balancing-selection")
    operator.menu("Balancing")
    operator.follow("Areas and price limits")
    operator.follow("Alpine area")
    operator.follow("Publish price limits")
    operator.fill({"Minimum price (EUR/MW)": "-900", "Maximum price (EUR/MW)": "900"})
    operator.fill({"Technical decision": "Decision 2"})
    operator.press("Publish")
    operator.sees("Announced")
    operator.look("balancing-area")
