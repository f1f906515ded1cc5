"""Two gas traders with every role, a contract between them and the operators, and some trades."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from auctions.contracts.concluding import conclude
from auctions.contracts.models import Deal
from auctions.contracts.terms import Bid, Grade, Sale, Seller
from auctions.gas import demo as gas
from auctions.gas.models import Runtime
from auctions.mechanisms.gas_calendar.days import DAY, day_period, gas_day, quarter_period
from auctions.mechanisms.tariffs import Pricing, Tariff
from auctions.network import places
from auctions.points.models import Point
from participants import demo as companies
from participants.organisations import roles
from participants.organisations.models import Membership
from portal import time
from portal.demo.dataset import Demo
from trading.secondary import operations
from trading.secondary.models import Kind, Side

REFERENCE = "RIDGE-PASS-BOOKING"
TRADERS = [
    ("gas_trader", "gas-trader@demo.example", "Fenland Gas Supply", "IT"),
    ("gas_trader_2", "gas-trader-2@demo.example", "Orchard Gas Trading", "CH"),
]
EARLIER = timedelta(hours=2)


def traders() -> list[Membership]:
    found = Membership.objects.filter(user__email__in=[row[1] for row in TRADERS])
    return list(found.select_related("organisation", "user").order_by("pk"))


def block(first: int, days: int, quantity: int) -> dict[str, Any]:
    """A part of the demo's contract, from so many gas days after its start."""
    deal = Deal.objects.get(reference=REFERENCE)
    day = gas_day(deal.start) + first * DAY
    return {
        "point": places.by_key(deal.place_key),
        "grade": Grade.of(deal.grade),
        "start": day_period(day).start,
        "end": day_period(day + (days - 1) * DAY).end,
        "quantity": quantity,
    }


def today(demo: Demo) -> None:
    with time.frozen(demo.now - EARLIER):
        seller, buyer = (_admit(demo, number, *row) for number, row in enumerate(TRADERS, 8181))
        _book(seller)
        to_buyer: dict[str, Any] = {"actor": seller, "buyer": buyer.organisation}
        done = [
            operations.offer(kind=Kind.ASSIGNMENT, **to_buyer, **block(0, 28, 20_000)),
            operations.offer(
                actor=seller, kind=Kind.USE, price=Decimal("0.12"), **block(28, 7, 5000)
            ),
        ]
        waiting = operations.offer(kind=Kind.SUBLET, **to_buyer, **block(35, 7, 4000))
        for transfer in (*done, waiting):
            operations.accept(actor=buyer, transfer=transfer)
        for transfer in done:
            for operator in gas.operators():
                operations.approve(actor=operator, transfer=transfer)
    operations.offer(kind=Kind.USE, price=Decimal("0.2"), **to_buyer, **block(42, 14, 8000))
    operations.offer(actor=seller, kind=Kind.USE, price=Decimal("0.25"), **block(56, 14, 10_000))
    wanted = block(70, 7, 6000)
    operations.offer(actor=buyer, side=Side.BUY, kind=Kind.USE, price=Decimal("0.09"), **wanted)


def _admit(demo: Demo, number: int, role: str, email: str, name: str, country: str) -> Membership:
    user, password = companies.new_user(email)
    details = companies.particulars(number, name, country, email)
    actor = companies._admit(demo, user, roles.Kind.NETWORK_USER, details)
    actor.roles = list(roles.ROLES[roles.Kind.NETWORK_USER])
    actor.save()
    companies.list_account(demo, role, actor, password)
    gas.welcome(demo, actor)
    return actor


@transaction.atomic
def _book(holder: Membership) -> None:
    point, now, zero = Point.objects.get(code=gas.PRACTICE_POINT), time.now(), Decimal(0)
    quarter = quarter_period(gas_day(now) + 95 * DAY)
    sale = Sale(
        reference=REFERENCE,
        place=point,
        start=quarter.start,
        end=quarter.end,
        runtime=Runtime.QUARTERLY,
        unit="kWh/h",
        procedure="Booking",
        opened_at=now,
        closed_at=now,
        sellers=[Seller(side.organisation_id, side.side) for side in point.operators.all()],
        pricing=Pricing([Tariff(Decimal("0.9")), Tariff(Decimal("0.6"))]),
        bids={holder.organisation_id: [Bid(REFERENCE, now, 100_000, zero, 100_000, zero)]},
    )
    conclude([sale])
