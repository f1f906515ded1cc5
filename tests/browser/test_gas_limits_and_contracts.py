from datetime import date
from decimal import Decimal

from django.db import transaction

from auctions.contracts.concluding import conclude
from auctions.limits import locking
from auctions.mechanisms.gas_calendar.days import day_period, gas_day, month_period
from tests.auctions.contracts.support import bid, sale
from tests.chromium import drain_queue
from tests.gas import Gas


def test_from_a_limit_to_a_contract_and_the_release_of_its_lock(world, visit):
    gas, shipper = Gas(world), world.member("Shipper")
    operator = visit(gas.exit)
    operator.menu("Gas limits")
    operator.follow("Multipliers")
    operator.follow("Change multipliers")
    operator.fill({"Yearly": "0,25"})
    operator.look("multipliers-set")
    operator.press("Save")
    operator.sees("0.25")
    operator.follow("Capacity limits")
    operator.follow("Set a capacity limit")
    operator.fill({"Limit": "900000"})
    operator.look("capacity-set")
    operator.press("Set the limit")
    operator.sees("900,000")
    operator.look("capacity")
    operator.follow("Unbundled limits")
    operator.follow("Set an unbundled limit")
    operator.fill({"Limit": "5000", "Gas year starting in": "2027"})
    operator.press("Set the limit")
    operator.sees("2027/28")
    operator.follow("Lift")
    operator.press("Lift the limit")
    operator.sees("The limit is lifted")
    operator.follow("Financial limits")
    operator.follow("Set a limit")
    operator.fill({"Network user": "Shipper", "Limit": "2000000"})
    operator.press("Set the limit")
    operator.sees("2,000,000.00")

    pk, won = shipper.organisation_id, bid(800000, "2", 750000, "0.4", groups=("BG-1", "BG-2"))
    amount = locking.Amount(gas.exit.organisation_id, Decimal(1200000), "EUR")
    periods = {
        "monthly": month_period(date(2027, 11, 1)),
        "daily": day_period(gas_day(gas.clock.now)),
    }
    others = [
        sale(
            gas.point,
            [(shipper, [bid(200000, "0", 200000)])],
            reference=f"NORTH-{runtime.upper()}",
            runtime=runtime,
            is_firm=runtime == "monthly",
            **period._asdict(),
        )
        for runtime, period in periods.items()
    ]
    with transaction.atomic():
        locking.set_lock(pk, "NORTH-Q4", [amount])
        locking.set_lock(pk, "NORTH-Q1", [amount._replace(amount=Decimal(300000))])
        locking.settle({"NORTH-Q4": {pk: [amount._replace(amount=Decimal(825000))]}})
        conclude([sale(gas.point, [(shipper, [won])])])
    drain_queue()
    with transaction.atomic():
        conclude(others)

    user = visit(shipper)
    user.menu("Gas limits")
    user.follow("Upstream Gas")
    user.sees("875,000.00")
    user.menu("Gas portfolio")
    user.sees("950,000")
    user.look("portfolio")
    user.follow("Movements")
    user.sees("NORTH-DAILY")
    user.look("movements")
    user.follow("Contracts")
    user.look("archive")
    user.fill({"Number, auction, point or party": "north-q4"})
    user.press("Filter")
    user.follow("GC-")
    user.sees("825,000.00")
    user.look("contract")
    with user.page.expect_download() as download:
        user.follow("Download the signed confirmation")
    assert download.value.suggested_filename == "confirmation-NORTH-Q4.pdf"

    operator.menu("Gas limits")
    operator.look("limits")
    operator.follow("Shipper")
    operator.look("limit")
    operator.follow("Release locks")
    operator.page.get_by_label("NORTH-Q4").check()
    operator.look("release")
    operator.press("Release")
    operator.sees("1,700,000.00")
