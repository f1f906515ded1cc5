"""An approved and a waiting surrender, and a closed and an open buy-back."""

from decimal import Decimal

from auctions.gas import demo as gas
from portal import time
from portal.demo.dataset import Demo
from trading.congestion.buy_backs import closing
from trading.congestion.buy_backs import operations as buy_backs
from trading.congestion.surrenders import operations as surrenders
from trading.secondary.demo import EARLIER, block, traders


def today(demo: Demo) -> None:
    first, second = traders()
    operators = gas.operators()
    approved = surrenders.submit(actor=first, **block(0, 59, 15_000))
    for operator in operators:
        surrenders.approve(actor=operator, surrender=approved)
    surrenders.submit(actor=second, **block(7, 14, 5000))
    for day, called_at, minutes in ((0, demo.now - EARLIER / 2, 30), (1, demo.now, 24 * 60)):
        with time.frozen(called_at):
            buy_back = buy_backs.call(
                actor=operators[0],
                reserve_price=Decimal("0.02"),
                maximum_price=Decimal("0.06"),
                minutes=minutes,
                **block(day, 1, 25_000),
            )
            buy_backs.bid(actor=second, buy_back=buy_back, quantity=12_000, premium=Decimal("0.01"))
            if not day:
                premium = Decimal("0.025")
                buy_backs.bid(actor=first, buy_back=buy_back, quantity=20_000, premium=premium)
    closing.advance()
