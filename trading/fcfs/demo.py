"""Firm and interruptible capacity for booking, of which one week's firm is nearly taken."""

from decimal import Decimal
from typing import Any

from auctions.gas import demo as gas
from auctions.gas.models import Runtime
from auctions.mechanisms.gas_calendar.days import DAY, day_period, gas_day, months_from
from auctions.points.models import Point
from portal.demo.dataset import Demo
from trading.fcfs import listings, operations
from trading.fcfs.models import PRICES
from trading.secondary.demo import traders


def today(demo: Demo) -> None:
    seller, day = gas.operators()[0], gas_day(demo.now)
    point = Point.objects.get(code=gas.PRACTICE_POINT)
    listings.set_policy(actor=seller, takes_upgrades=True)
    tariffs = dict(zip(PRICES, ("3.2", "0.9", "0.34", "0.014", "0.0007"), strict=True))
    for is_firm, capacity, share in ((True, 50_000, "1"), (False, 80_000, "0.8")):
        prices: dict[str, Any] = {
            name: Decimal(price) * Decimal(share) for name, price in tariffs.items()
        }
        listings.create(
            actor=seller,
            point=point,
            is_firm=is_firm,
            capacity=capacity,
            information="" if is_firm else "Interrupted on 6 gas days of the last gas year.",
            **months_from(day.replace(day=1), 24)._asdict(),
            **prices,
        )
    trader = traders()[1]
    booking = operations.query(
        actor=trader,
        point=point,
        side="exit",
        runtime=Runtime.DAILY,
        start=day_period(day + 7 * DAY).start,
        end=day_period(day + 13 * DAY).end,
        quantity=45_000,
    )
    operations.confirm(actor=trader, booking=booking)
