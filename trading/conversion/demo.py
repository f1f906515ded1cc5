"""Both transmission operators take requests, and each has one to decide."""

from datetime import timedelta
from decimal import Decimal

from auctions.gas import creation, offers
from auctions.gas import demo as gas
from auctions.gas.models import Mechanism, Runtime
from auctions.gas_bids import demo as limits
from auctions.gas_bids import operations as bids
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle import transitions
from auctions.mechanisms.gas_calendar.days import gas_day, month_period
from auctions.points.models import Point
from portal import time
from portal.demo.dataset import Demo
from trading.conversion import operations
from trading.conversion.models import PRODUCT_LISTS, Kind
from trading.secondary.demo import traders

MINUTE = timedelta(minutes=1)


def today(demo: Demo) -> None:
    sellers, trader = gas.operators(), traders()[0]
    opens_at = demo.now.replace(second=0, microsecond=0) - 60 * MINUTE
    month = month_period(gas_day(demo.now) + timedelta(days=75))
    with time.frozen(opens_at - MINUTE):
        for each in traders():
            limits.welcome(demo, each)
        auction = creation.create_auction(
            actor=sellers[0],
            point=Point.objects.get(code=gas.PRACTICE_POINT),
            operator=None,
            mechanism=Mechanism.UNIFORM_PRICE,
            runtime=Runtime.MONTHLY,
            period_start=month.start,
            period_end=month.end,
            opens_at=opens_at,
            closes_at=opens_at + 30 * MINUTE,
        )
        row = {"auction": auction.code, "capacity": 30_000, "reserve_price": Decimal("0.25")}
        for seller in sellers:
            operations.set_policy(actor=seller, **dict.fromkeys(PRODUCT_LISTS, Runtime.values))
            offers.enter_offers(actor=seller, rows=[row])
    with time.frozen(opens_at):
        transitions.advance()
        wanted = Submission(auction, [{"quantity": 20_000, "premium": Decimal(0)}])
        bids.submit(actor=trader, submissions=[wanted])
        for kind, seller in zip(Kind, sellers, strict=True):
            operations.submit(
                actor=trader,
                kind=kind,
                auction=auction,
                contract=f"{seller.organisation.name[:4].upper()}-2019-0042",
                operator=seller.organisation,
                quantity=12_000,
            )
    with time.frozen(auction.closes_at):
        transitions.advance()
        operations.advance()
