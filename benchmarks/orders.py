"""An order by API in a book of 10,000 against one of 1,000: `python -m benchmarks.orders`.

Each book has its own database on one throw-away server, so that the small one does not pay for the
large one's rows. Requests pass through all middleware and commit to disk, but use no socket.
"""

import os
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any

import django
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import setup_test_environment
from django_scopes import scopes_disabled

from portal import time
from portal.runtime.database import EmbeddedDatabase

SIZES = (1_000, 10_000)
MAKERS = 10
ROUNDS = 8
REPEATS = 10  # of each kind, in each round
TARGET = 1.5
KINDS = {
    "resting": {"side": "buy", "price": "90.00", "quantity": 1},
    "trading": {"side": "buy", "price": "200.00", "quantity": 1, "type": "ioc"},
}


def use(database: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = database


def fill(floor: Any, makers: list[Any], size: int) -> None:
    """Seeded orders on 1,000 prices a side, written as entry writes them, without its checks."""
    from trading.orderbook import signing
    from trading.orderbook.models import Order
    from trading.orderbook.orders.changes import Changes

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
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def seconds(api: Any, body: dict[str, Any]) -> float:
    start = perf_counter()
    order = api.write("POST", "order-book/orders/", body)
    taken = perf_counter() - start
    if order["status"] != ("filled" if order["type"] == "ioc" else "open"):
        raise SystemExit(f"An order did not do what is being measured: {order}")
    return taken


def measure(worlds: Any, support: Any, clock: Any) -> dict[tuple[str, int], list[float]]:
    from trading.orderbook.verification import differing_books

    world = worlds.World(clock)
    floor = support.Floor(world)
    makers = [floor.trader(f"Maker {n}", collateral="1e10", country="CH") for n in range(MAKERS)]
    api, template = world.api(makers[0]), connection.settings_dict["NAME"]
    for size in SIZES:
        use(template)
        with connection.cursor() as cursor:
            cursor.execute(f'CREATE DATABASE book_{size} TEMPLATE "{template}"')
        use(f"book_{size}")
        fill(floor, makers, size)
    samples = defaultdict(list)
    for _round in range(ROUNDS):
        for size in SIZES:
            use(f"book_{size}")
            for kind, terms in KINDS.items():
                runs = [seconds(api, support.body(**terms)) for _run in range(REPEATS + 1)]
                samples[kind, size] += runs[1:]  # the first warms the connection
    for size in SIZES:
        use(f"book_{size}")
        if differences := list(differing_books()):
            raise SystemExit(differences[0])
    return samples


def report(samples: dict[tuple[str, int], list[float]]) -> int:
    sys.stdout.write(f"Median of {ROUNDS * REPEATS} orders, in {ROUNDS} alternating rounds\n")
    ratios = []
    for kind in KINDS:
        small, large = (statistics.median(samples[kind, size]) for size in SIZES)
        ratios.append(large / small)
        sys.stdout.write(
            f"A {kind} order: {small * 1000:.1f} ms among {SIZES[0]:,}, {large * 1000:.1f} ms "
            f"among {SIZES[1]:,}, ratio {ratios[-1]:.2f} "
            f"({'within' if ratios[-1] <= TARGET else 'MISSED'} {TARGET})\n"
        )
    return int(max(ratios) > TARGET)


def main() -> int:
    folder = Path(tempfile.mkdtemp(prefix="tieline-benchmark-")).resolve()
    folder.chmod(0o711)  # under root, the server's user has to pass through
    server = EmbeddedDatabase(folder)
    try:
        with server.attached() as url:
            os.environ.update(DATABASE_URL=url, DJANGO_SETTINGS_MODULE="tests.settings")
            django.setup()
            setup_test_environment()
            call_command("migrate", verbosity=0)
            call_command("createcachetable")
            worlds = import_module("tests.world")
            support, clock = import_module("tests.trading.orderbook.support"), worlds.Clock()
            with scopes_disabled(), time.replaced(clock.read):
                return report(measure(worlds, support, clock))
    finally:
        server.destroy()


if __name__ == "__main__":
    sys.exit(main())
