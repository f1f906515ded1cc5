"""A storage site with packages sold and a strip open, and an LNG terminal that auctions slots."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from stdnum.eu import eic

from auctions.gas import demo as gas
from auctions.gas.models import Mechanism
from auctions.gas_bids import operations as bids
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle import transitions
from auctions.limits.operations import grant
from auctions.mechanisms.gas_calendar.days import gas_day, month_period, months_from
from auctions.points import operations as points
from auctions.points.models import Point
from auctions.storage import operations
from auctions.storage.models import Facility, Service
from auctions.validation.operations import validate
from participants import demo as companies
from participants.organisations.models import Membership
from participants.organisations.roles import Kind
from portal import time
from portal.demo.dataset import Demo
from portal.markets.models import Market

SITES = [
    ("storage_operator_admin", "Saltcave Storage", "SALT-CAVE", "Salt Cave", Point.Kind.STORAGE),
    ("lng_operator_admin", "Westhaven LNG", "WEST-HAVEN", "West Haven", Point.Kind.LNG),
]
HOUR = timedelta(hours=1)


def today(demo: Demo) -> None:
    now = demo.now.replace(second=0, microsecond=0)
    with time.frozen(now - 4 * HOUR):
        (sso, site), (lso, terminal) = (_found(demo, n, *row) for n, row in enumerate(SITES, 1))
        package = operations.add_product(
            actor=sso,
            facility=site,
            name="Seasonal package",
            service=Service.PACKAGE,
            injection=400,
            withdrawal=600,
            working_volume=1000,
            working_volume_unit="MWh",
        )
        for service in (Service.INJECTION, Service.WITHDRAWAL, Service.WORKING_VOLUME):
            operations.add_product(actor=sso, facility=site, name=service.label, service=service)
        first = date(gas_day(now + timedelta(days=300)).year, 4, 1)  # the next storage year
        year = months_from(first, 12)
        parent = operations.auction_product(
            actor=sso,
            product=package,
            period_start=year.start,
            period_end=year.end,
            **_offer(now - 3 * HOUR, HOUR, "2400", capacity=100),
        )
    with time.frozen(now - 3 * HOUR):
        transitions.advance()
        for number, actor in enumerate(_users(demo), 1):
            wanted: Any = {"quantity": 40, "premium": Decimal(50 * number)}
            bids.submit(actor=actor, submissions=[Submission(parent, [wanted])])
    with time.frozen(now - 2 * HOUR):
        transitions.advance()
        parent.refresh_from_db()
        if _users(demo):
            operations.add_strips(
                actor=sso,
                parent=parent,
                service=Service.INJECTION,
                months=[first, first.replace(month=5)],
                **_offer(now, 48 * HOUR, "0.05"),
            )
        slot = operations.add_product(
            actor=lso,
            facility=terminal,
            name="Standard cargo",
            service=Service.LNG_SLOT,
            working_volume=150_000,
            working_volume_unit="m³",
        )
        month = month_period(gas_day(now) + timedelta(days=45))
        operations.auction_product(
            actor=lso,
            product=slot,
            period_start=month.start,
            period_end=month.end,
            **_offer(now, 48 * HOUR, "450000", capacity=3, mechanism=Mechanism.PAY_AS_BID),
        )
    transitions.advance()


def _users(demo: Demo) -> list[Membership]:
    return [*demo.rivals[:2], *demo.bidders[:1]]


def _offer(opens_at: datetime, length: timedelta, price: str, **more: Any) -> dict[str, Any]:
    times = {"opens_at": opens_at, "closes_at": opens_at + length}
    return {"mechanism": Mechanism.UNIFORM_PRICE, "reserve_price": Decimal(price), **times, **more}


def _found(
    demo: Demo, number: int, role: str, company: str, code: str, name: str, kind: str
) -> tuple[Membership, Facility]:
    email = f"{role.replace('_', '-')}@demo.example"
    user, password = companies.new_user(email)
    details = companies.particulars(8270 + number, company, "IT", email)
    actor = companies._admit(demo, user, Kind.SYSTEM_OPERATOR, details)
    companies.list_account(demo, role, actor, password)
    bodies = (f"99ZSITE{filler}{number:07}" for filler in "-X")
    point = points.create_point(
        actor=demo.admin,
        market=Market.objects.get(code=gas.MARKET),
        code=code,
        name=name,
        kind=kind,
        eic=next(body + check for body in bodies if (check := eic.calc_check_digit(body)) != "-"),
        from_area=name,
        to_area="Highmoor",
        exit_operator=actor.organisation,
    )
    for each in _users(demo):
        validate(actor=actor, organisation=each.organisation, whole_network=True)
        grant(actor=actor, organisation=each.organisation, amount=Decimal(10_000_000))
    return actor, operations.register(actor=demo.admin, point=point, operator=actor.organisation)
