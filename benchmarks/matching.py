"""Order matching against lightmatchingengine."""

import random
from collections.abc import Iterator

from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks.measuring import Row, processor_seconds
from trading.mechanisms.book import Book
from trading.mechanisms.matching import Order

ORDERS = 100_000
MIDDLE = 10_000
SPREADS = (10, 100, 1_000)
RUNS = 5
TARGET = 1

Entry = tuple[int, int, bool, int, int]


def make_orders(spread: int) -> list[Entry]:
    """Seeded limit orders, at most `spread` cents from the middle.

    No participant both buys and sells, since the baseline would let it trade with itself.
    """
    draw = random.Random(1)
    orders = []
    for number in range(ORDERS):
        participant = draw.randrange(200)
        price = MIDDLE + draw.randint(-spread, spread)
        orders.append((number, participant, participant < 100, price, draw.randint(1, 50)))
    return orders


def ours(orders: list[Entry]) -> int:
    book, volume = Book(), 0
    for number, participant, buying, price, quantity in orders:
        order = Order(number, participant, "buy" if buying else "sell", price, quantity)
        volume += quantity - book.submit(order).left
    return volume


def baseline(orders: list[Entry]) -> int:
    engine, volume = LightMatchingEngine(), 0
    for _, _, buying, price, quantity in orders:
        order, _ = engine.add_order("day", price, quantity, Side.BUY if buying else Side.SELL)
        volume += order.cum_qty
    return volume


def measure(spread: int) -> Row:
    orders = make_orders(spread)
    volume, expected = ours(orders), baseline(orders)
    if volume != expected:
        raise SystemExit(f"The book traded {volume:,} contracts, and the baseline {expected:,}.")
    runs = [
        (processor_seconds(lambda: ours(orders)), processor_seconds(lambda: baseline(orders)))
        for _ in range(RUNS)
    ]
    work = f"Match {ORDERS:,} orders at {2 * spread + 1:,} prices, against lightmatchingengine"
    return Row(work, *map(min, zip(*runs, strict=True)), "s", at_most=TARGET)


def rows(quick: bool) -> Iterator[Row]:
    return map(measure, SPREADS)
