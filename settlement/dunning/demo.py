"""A company that has not paid its invoice, and has a payment incident."""

from datetime import date, timedelta
from datetime import time as clock_time
from decimal import Decimal

from auctions.bidding.operations import submit_bids
from auctions.lifecycle import transitions
from auctions.lifecycle.operations import create_auction
from auctions.network.models import Border
from participants import demo as companies
from participants.collateral.operations import record_deposit
from participants.organisations.models import Membership
from portal import periods, time
from portal.demo.dataset import Demo
from settlement.dunning import operations
from settlement.invoicing.operations import run_month
from settlement.payments.demo import welcome as agree_on_transfer


def found(demo: Demo) -> None:
    operations.set_reference_rate(
        actor=demo.admin, start_date=date(2024, 1, 1), rate=Decimal("0.0215")
    )


def history(demo: Demo) -> None:
    calendar = demo.market.calendar
    last_month = periods.previous_month(demo.now.astimezone(calendar.zone).date())
    month = periods.previous_month(last_month)
    with time.frozen(demo.founded_at):
        member = companies.admit(demo, 8140, "Tardimont Trading", "IT")
        agree_on_transfer(demo, member)
        record_deposit(
            actor=demo.admin,
            organisation=member.organisation,
            amount=Decimal(80_000),
            value_date=demo.founded_at.date(),
            reference="DEMO-8140",
        )
    _sell(demo, member, month.replace(day=20))
    with time.frozen(
        periods.at(calendar.nth_of_month(last_month, 3), clock_time(10), calendar.zone)
    ):
        run_month(actor=demo.admin, month=month)
    for working_day in (9, 14):  # the notice, and the incident
        with time.frozen(
            calendar.close_of_business(calendar.nth_of_month(last_month, working_day))
        ):
            operations.review_all()


def _sell(demo: Demo, member: Membership, day: date) -> None:
    start = periods.at(day, clock_time(18), demo.market.zone)
    opens_at = start - timedelta(hours=9)
    with time.frozen(opens_at):
        auction = create_auction(
            actor=demo.operator,
            border=Border.objects.get(market=demo.market, code="CH-IT"),
            period_start=start,
            period_end=start + timedelta(hours=2),
            opens_at=opens_at,
            closes_at=opens_at + timedelta(minutes=30),
            offered=[300] * 8,
        )
        for bidder, price, megawatts in ((member, "41.50", 300), (demo.rivals[0], "9.00", 50)):
            bids = [
                {"slot": slot, "price": Decimal(price), "quantity": megawatts}
                for slot in range(1, 9)
            ]
            submit_bids(actor=bidder, auction=auction, entries=bids)
    with time.frozen(auction.closes_at):
        transitions.advance()
