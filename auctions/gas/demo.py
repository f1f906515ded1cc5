"""The demo's gas market: two operators, a small calendar, and a clock auction that never stops."""

from datetime import date, timedelta
from datetime import time as clock_time
from decimal import Decimal
from typing import Any

from django.db import transaction
from stdnum.eu import eic

from auctions.gas import creation, offers, series
from auctions.gas.models import Mechanism, Runtime
from auctions.lifecycle.models import GAS
from auctions.lifecycle.queries import under_way
from auctions.mechanisms import gas_calendar
from auctions.points import operations as points
from auctions.points.models import Point
from auctions.validation.models import Status, Validation
from participants import demo as companies
from participants.collateral.operations import set_vat_rate
from participants.organisations.models import Membership
from participants.organisations.roles import Kind
from portal import locks, time
from portal.demo.dataset import Demo
from portal.markets.models import Market
from portal.markets.operations import create_market
from portal.rates.models import Rate

MARKET = "gas"
PRACTICE_POINT = "RIDGE-PASS"
OPERATORS = [
    ("gas_operator_admin", "gas-operator-admin@demo.example", "Highmoor Gas Transmission", "IT"),
    ("gas_operator_admin_2", "gas-operator-admin-2@demo.example", "Riverbend Gas Grid", "CH"),
]
PRACTICE_OFFER = 100_000
PRACTICE_ROUNDS = gas_calendar.RoundTiming.short(timedelta(seconds=90), timedelta(seconds=15))
LEAD = timedelta(hours=1)
_SET_UP = timedelta(seconds=2)


def operators() -> list[Membership]:
    """The administrators of the exit and the entry side."""
    found = Membership.objects.filter(user__email__in=[row[1] for row in OPERATORS])
    return list(found.select_related("organisation", "user").order_by("pk"))


def found(demo: Demo) -> None:
    create_market(
        actor=demo.admin,
        code=MARKET,
        name="Gas capacity",
        time_zone="Europe/Brussels",
        day_start=clock_time(6),
        slot_minutes=60,
        allows_late_cancellation=False,
    )
    for number, (role, email, name, country) in enumerate(OPERATORS, 8161):
        user, password = companies.new_user(email)
        details = companies.particulars(number, name, country, email)
        actor = companies._admit(demo, user, Kind.SYSTEM_OPERATOR, details)
        companies.list_account(demo, role, actor, password)
    for country, rate in (("IT", "0.22"), ("CH", "0.081")):  # the operators' invoices need them
        set_vat_rate(
            actor=demo.admin, start_date=date(2024, 1, 1), rate=Decimal(rate), country=country
        )
    new_point(demo, 1, "Ridge Pass")
    point = new_point(demo, 2, "Mill Ford")
    # A made-up rate, so that the second point can show a bundle in two currencies.
    Rate.objects.create(date=demo.founded_at.date(), currency="CHF", per_euro=Decimal("0.95"))
    points.change_side(actor=operators()[1], point=point, currency="CHF")


def new_point(demo: Demo, number: int, name: str, **changes: Any) -> Point:
    """From the first operator to the second, unless `changes` say otherwise."""
    (first, second), bodies = operators(), (f"99ZDEMO{filler}{number:07}" for filler in "-X")
    sides = {"exit_operator": first.organisation, "entry_operator": second.organisation}
    return points.create_point(
        actor=demo.admin,
        market=Market.objects.get(code=MARKET),
        code=name.replace(" ", "-"),
        name=name,
        eic=next(b + check for b in bodies if (check := eic.calc_check_digit(b)) != "-"),
        **{"from_area": "Highmoor", "to_area": "Riverbend", **sides, **changes},
    )


def open_for_two_days(demo: Demo) -> dict[str, Any]:
    """The gates of an example auction. Set it up `LEAD` before it opens."""
    opens_at = demo.now.replace(second=0, microsecond=0)
    return {"opens_at": opens_at, "closes_at": opens_at + timedelta(days=2)}


def coming_week(demo: Demo) -> dict[str, Any]:
    day = gas_calendar.gas_day(demo.now)
    return {
        "period_start": gas_calendar.day_period(day + timedelta(days=5)).start,
        "period_end": gas_calendar.day_period(day + timedelta(days=11)).end,
    }


def welcome(demo: Demo, actor: Membership) -> None:
    # Not by `validate`: its two notices for each of hundreds of bidders would slow the start.
    Validation.objects.bulk_create(
        Validation(
            operator=operator.organisation,
            organisation=actor.organisation,
            parties=[operator.organisation_id, actor.organisation_id],
            status=Status.VALIDATED,
            whole_network=True,
            decided_at=time.now(),
        )
        for operator in operators()
    )


def today(demo: Demo) -> None:
    ridge, ford = Point.objects.filter(market__code=MARKET).order_by("pk")[:2]
    steps = {"large_step": "0.05", "small_step": "0.01"}
    _series(demo, ford, Runtime.DAILY, [40_000, 40_000], {"reserve_price": "0.02"}, days_ahead=2)
    _series(demo, ford, Runtime.MONTHLY, [90_000, 75_000], {"reserve_price": "0.45", **steps})
    _series(demo, ridge, Runtime.MONTHLY, [], {})  # these wait for the operators' offers
    _series(demo, ford, Runtime.DAILY, [], {}, days_ahead=1, is_firm=False, after_sell_out=True)
    for bidder in demo.bidders[:1]:
        points.follow(actor=bidder, point=ford)
    keep_clock_running()


def _series(
    demo: Demo, point: Point, runtime: str, units: list[int], prices: dict[str, str], **more: Any
) -> None:
    settings = {"runtime": runtime, "days_ahead": 40, **more}
    one = series.create_series(actor=demo.admin, point=point, operator=None, **settings)
    figures = {name: Decimal(text) for name, text in prices.items()}
    for operator, capacity in zip(operators(), units, strict=False):
        series.set_standing_offer(actor=operator, series=one, capacity=capacity, **figures)


@transaction.atomic
def keep_clock_running() -> None:
    """Set up the next practice auction once the last has ended. A duty of the clock."""
    locks.acquire(locks.Space.REQUEST, locks.id_of("gas practice"))
    point = Point.objects.filter(code=PRACTICE_POINT).first()
    if point is None or under_way(GAS).filter(is_practice=True).exists():
        return
    sellers = [one for one in operators() if one.organisation.is_approved]
    if [one.organisation_id for one in sellers] != point.operator_ids:
        return
    opens_at = time.now().replace(microsecond=0) + _SET_UP + timedelta(seconds=1)
    period = gas_calendar.month_period(opens_at.date() + timedelta(days=45))
    auction = creation.create_auction(
        actor=sellers[0],
        point=point,
        operator=None,
        mechanism=Mechanism.ASCENDING_CLOCK,
        runtime=Runtime.MONTHLY,
        period_start=period.start,
        period_end=period.end,
        opens_at=opens_at,
        timing=PRACTICE_ROUNDS,
        is_practice=True,
    )
    for seller, reserve_price in zip(sellers, ("0.3", "0.2"), strict=True):
        figures = {"reserve_price": reserve_price, "large_step": "0.05", "small_step": "0.0125"}
        row = {name: Decimal(text) for name, text in figures.items()}
        with time.frozen(opens_at - _SET_UP):  # however long a busy machine takes
            offers.enter_offers(
                actor=seller, rows=[{"auction": auction.code, "capacity": PRACTICE_OFFER, **row}]
            )
