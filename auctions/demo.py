"""The demo's market, its past auctions, and the practice auction that never stops."""

import math
import random
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from datetime import time as clock_time

from django.db import transaction

from auctions.bidding.operations import submit_bids
from auctions.bidding.rules import Entry
from auctions.lifecycle import queries, transitions
from auctions.lifecycle.models import Auction
from auctions.lifecycle.operations import create_auction
from auctions.lifecycle.specification import slot_count
from auctions.network.models import Border, BorderOperator
from auctions.network.operations import create_border
from participants import demo as companies
from participants.organisations.models import Membership
from portal import locks, periods, time
from portal.demo.dataset import Demo
from portal.money import from_cents

SWITZERLAND = ("CH", "Switzerland", "10YCH-SWISSGRIDZ")
ITALY = ("IT", "Italy North", "10Y1001A1001A73I")
PRACTICE_LASTS = timedelta(minutes=4)
# The next one opens this long before the last closes, so that a newcomer always has time to bid.
PRACTICE_OVERLAP = timedelta(seconds=90)


def found(demo: Demo) -> None:
    for source, sink in ((SWITZERLAND, ITALY), (ITALY, SWITZERLAND)):
        create_border(
            actor=demo.admin,
            market=demo.market,
            operators=[demo.operator.organisation],
            code=f"{source[0]}-{sink[0]}",
            from_name=source[1],
            from_eic=source[2],
            to_name=sink[1],
            to_eic=sink[2],
        )


def history(demo: Demo) -> None:
    last_month = periods.previous_month(demo.now.astimezone(demo.market.zone).date())
    for code, day in (("CH-IT", 6), ("IT-CH", 13), ("CH-IT", 20)):
        border = Border.objects.get(market=demo.market, code=code)
        _past_auction(demo, border, last_month.replace(day=day))


def today(demo: Demo) -> None:
    day = demo.now.astimezone(demo.market.zone).date() + timedelta(days=2)
    for border in Border.objects.filter(market=demo.market):
        _day_auction(demo.operator, border, day)
    keep_practice_running()


def _day_auction(operator: Membership, border: Border, day: date) -> Auction:
    """A whole day, with the gates of the ID1 auction."""
    zone = border.market.zone
    start, end = periods.day_bounds(day, zone)
    dice = random.Random(f"{border} {day}")
    by_hour = [dice.choice((280, 300, 340)) - 60 * (8 <= hour < 20) for hour in range(25)]
    return create_auction(
        actor=operator,
        border=border,
        period_start=start,
        period_end=end,
        opens_at=periods.at(day - periods.DAY, clock_time(16), zone),
        closes_at=periods.at(day - periods.DAY, clock_time(16, 30), zone),
        offered=[by_hour[slot // 12 * 3] for slot in range(slot_count(start, end, 15))],
    )


def _past_auction(demo: Demo, border: Border, day: date) -> None:
    with time.frozen(periods.at(day - periods.DAY, clock_time(16), border.market.zone)):
        auction = _day_auction(demo.operator, border, day)
    with time.frozen(auction.opens_at + timedelta(minutes=21)):
        _bid(auction, [*demo.rivals, *demo.bidders[:1]])
    with time.frozen(auction.closes_at + timedelta(seconds=1)):
        transitions.advance()


@transaction.atomic
def keep_practice_running() -> None:
    """Open the next practice auction when the last is about to close. A duty of the clock."""
    locks.acquire(locks.Space.REQUEST, locks.id_of("practice"))
    now = time.now()
    if queries.under_way().filter(is_practice=True, closes_at__gt=now + PRACTICE_OVERLAP).exists():
        return
    sellers = BorderOperator.objects.filter(border__market__code=companies.MARKET).order_by("pk")
    if (seller := sellers.select_related("border__market").first()) is None:
        return
    zone = seller.border.market.zone
    start = periods.at(now.astimezone(zone).date() + periods.DAY, clock_time(18), zone)
    opens_at = now.replace(microsecond=0)
    auction = create_auction(
        actor=Membership.objects.filter(organisation=seller.organisation).earliest("pk"),
        border=seller.border,
        period_start=start,
        period_end=start + timedelta(hours=2),
        opens_at=opens_at,
        closes_at=opens_at + PRACTICE_LASTS,
        offered=[120, 120, 100, 100, 100, 100, 140, 140],
        notes="The other bidders are simulated. They bid up to about 20 EUR/MWh.",
        is_practice=True,
    )
    _bid(auction, [rival for rival in companies.rivals() if rival.organisation.is_approved])


def _bid(auction: Auction, bidders: Sequence[Membership]) -> None:
    for bidder in bidders:
        dice = random.Random(f"{auction.code} {bidder.organisation.name}")
        submit_bids(actor=bidder, auction=auction, entries=simulated_bids(auction, dice))


def simulated_bids(auction: Auction, dice: random.Random) -> list[Entry]:
    """Three bids in each slot, around a value that changes by the hour."""
    entries: list[Entry] = []
    by_hour: dict[int, list[tuple[int, int]]] = {}
    for slot, offered in zip(auction.slots, auction.offered, strict=True):
        local = slot.start.astimezone(auction.zone)
        key = slot.number if auction.is_practice else local.hour
        if key not in by_hour:
            value = _value_in_cents(local)
            prices = dice.sample(range(value // 3, value * 3 // 2), 3)
            by_hour[key] = [(price, dice.randint(9, 22)) for price in prices]
        entries += [
            {"slot": slot.number, "price": from_cents(price), "quantity": offered * percent // 100}
            for price, percent in by_hour[key]
        ]
    return entries


def _value_in_cents(local: datetime) -> int:
    """Low at night, with a morning and an evening peak."""
    peaks = ((8, 700), (19, 1000))
    return 300 + round(sum(top * math.exp(-((local.hour - at) ** 2) / 8) for at, top in peaks))
