"""An order by API in a book of 10,000 against one of 1,000.

Each book has its own database, so that the small one does not pay for the large one's rows.
Requests pass through all middleware and commit to disk, but use no socket.
"""

import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from time import perf_counter
from typing import Any

from django.db import transaction

from benchmarks import market, stage
from benchmarks.measuring import Row
from portal import time
from tests.trading.orderbook import support
from tests.world import Clock
from trading.orderbook import signing
from trading.orderbook.models import Order
from trading.orderbook.orders.changes import Changes
from trading.orderbook.verification import differing_books

SIZES = (1_000, 10_000)
MAKERS = 10
ROUNDS = 8
REPEATS = 10  # of each kind, in each round
TARGET = 1.5
KINDS = {
    "resting": {"side": "buy", "price": "90.00", "quantity": 1},
    "trading": {"side": "buy", "price": "200.00", "quantity": 1, "type": "ioc"},
}


def fill(floor: Any, makers: list[Any], size: int) -> None:
    """Seeded orders on 1,000 prices a side, written as entry writes them, without its checks."""
    dice, book = random.Random(1), floor.book
    signatures = {maker: signing.signature_of(maker, book.session) for maker in makers}
    with transaction.atomic():
        changes = Changes(book, time.now())
        for number in range(size):
            side, sign = ("buy", -1) if number % 2 else ("sell", 1)
            # The first maker is the one measured, and must not meet its own orders.
            maker = dice.choice(makers if side == "buy" else makers[1:])
            quantity = dice.randint(10, 50)
            order = Order(
                organisation=maker.organisation,
                book=book,
                signature=signatures[maker],
                side=side,
                type="gtc",
                cents=10_000 + sign * dice.randint(1, 1_000),
                quantity=quantity,
                left=quantity,
                tax_rate=0,
                status=Order.Status.OPEN,
            )
            changes.enter(order, [])
        changes.save()
    stage.sql("ANALYZE")


def seconds(api: Any, body: dict[str, Any]) -> float:
    start = perf_counter()
    order = api.write("POST", "order-book/orders/", body)
    taken = perf_counter() - start
    if order["status"] != ("filled" if order["type"] == "ioc" else "open"):
        raise SystemExit(f"An order did not do what is being measured: {order}")
    return taken


def rows(quick: bool) -> Iterator[Row]:
    world, samples, books = market.world(), defaultdict(list), {}
    world.clock = Clock()
    with stage.copy(), time.replaced(world.clock.read), ExitStack() as kept:
        floor = support.Floor(world)
        makers = [floor.trader(f"M{n}", collateral="1e10", country="CH") for n in range(MAKERS)]
        api = world.api(makers[0])
        for size in SIZES:
            with stage.copy(kept_by=kept) as books[size]:
                fill(floor, makers, size)
        for size in SIZES * ROUNDS:
            with stage.using(books[size]):
                for kind, terms in KINDS.items():
                    runs = [seconds(api, support.body(**terms)) for _run in range(REPEATS + 1)]
                    samples[kind, size] += runs[1:]  # the first warms the connection
        for size in SIZES:
            with stage.using(books[size]):
                if differences := list(differing_books()):
                    raise SystemExit(differences[0])
    for kind in KINDS:
        small, large = (1000 * statistics.median(samples[kind, size]) for size in SIZES)
        work = f"A {kind} order by API among {SIZES[1]:,}, against among {SIZES[0]:,}"
        yield Row(work, large, small, "ms", at_most=TARGET)
