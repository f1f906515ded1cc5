"""Order matching against lightmatchingengine: `python -m benchmarks.matching`."""

import random
import sys

from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks.clearing import seconds
from trading.mechanisms.book import Book
from trading.mechanisms.matching import Order

ORDERS = 100_000
MIDDLE = 10_000
SPREADS = (10, 100, 1_000)
RUNS = 5
TARGET = 1

Row = tuple[int, int, bool, int, int]


def make_orders(spread: int) -> list[Row]:
    """Seeded limit orders, at most `spread` cents from the middle.

    No participant both buys and sells, since the baseline would let it trade with itself.
    """
    draw = random.Random(1)
    rows = []
    for number in range(ORDERS):
        participant = draw.randrange(200)
        price = MIDDLE + draw.randint(-spread, spread)
        rows.append((number, participant, participant < 100, price, draw.randint(1, 50)))
    return rows


def ours(rows: list[Row]) -> int:
    book, volume = Book(), 0
    for number, participant, buying, price, quantity in rows:
        order = Order(number, participant, "buy" if buying else "sell", price, quantity)
        volume += quantity - book.submit(order).left
    return volume


def baseline(rows: list[Row]) -> int:
    engine, volume = LightMatchingEngine(), 0
    for _, _, buying, price, quantity in rows:
        order, _ = engine.add_order("day", price, quantity, Side.BUY if buying else Side.SELL)
        volume += order.cum_qty
    return volume


def measure(spread: int) -> float:
    """Print one row, and return its ratio."""
    rows = make_orders(spread)
    volume, expected = ours(rows), baseline(rows)
    if volume != expected:
        raise SystemExit(f"The book traded {volume:,} contracts, and the baseline {expected:,}.")
    runs = [(seconds(lambda: ours(rows)), seconds(lambda: baseline(rows))) for _ in range(RUNS)]
    book, other = map(min, zip(*runs, strict=True))
    ratio: float = book / other
    sys.stdout.write(
        f"{2 * spread + 1:,} prices: book {book * 1000:.0f} ms, "
        f"lightmatchingengine {other * 1000:.0f} ms, ratio {ratio:.2f} "
        f"({'within' if ratio <= TARGET else 'MISSED'} {TARGET}); both traded {volume:,}\n"
    )
    return ratio


def main() -> int:
    sys.stdout.write(f"{ORDERS:,} orders, best of {RUNS} alternating runs\n")
    return int(max(measure(spread) for spread in SPREADS) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
