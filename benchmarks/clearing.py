"""Clearing and credit check against a plain sort-and-fill: `python -m benchmarks.clearing`."""

import gc
import random
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from operator import itemgetter

from auctions.mechanisms.explicit import OBLIGATION_ORDERS, Case, Credit, clear, obligation

BIDDERS = 200
SLOTS = 96
BIDS_PER_SLOT = 10
OVERSUBSCRIPTION = 5
SLOT_HOURS = Decimal("0.25")
TAX_RATE = Decimal("0.17")
RUNS = 9
TARGET = 6


def make_case(order: str) -> Case:
    """Seeded sets as the portal keeps them: by slot, dearest first, no price twice in a slot."""
    draw = random.Random(1)
    requested = [0] * SLOTS
    sets = {}
    for bidder in range(BIDDERS):
        bids = []
        for slot in range(1, SLOTS + 1):
            for price in sorted(draw.sample(range(1, 10_000), BIDS_PER_SLOT), reverse=True):
                quantity = draw.randint(1, 50)
                requested[slot - 1] += quantity
                bids.append((slot, price, quantity))
        sets[f"P{bidder}"] = bids
    return Case([mw // OVERSUBSCRIPTION for mw in requested], SLOT_HOURS, sets, order)


def make_credit(case: Case) -> dict[str, Credit]:
    """Every fifth bidder has 70 % of the credit that its set needs, and the others 110 %."""
    credit = {}
    for number, (name, bids) in enumerate(case.bids.items()):
        needed = obligation(
            bids, slot_hours=case.slot_hours, order=case.obligation_order, tax_rate=TAX_RATE
        )
        credit[name] = Credit(needed * Decimal("1.1" if number % 5 else "0.7"), TAX_RATE)
    return credit


def sort_and_fill(case: Case) -> tuple[list[int], list[tuple[str, int, int]]]:
    """The baseline: prices and winners, with no checks, credit, tie rule or amounts due."""
    books: list[list[tuple[int, int, str]]] = [[] for _ in case.offered]
    for name, bids in case.bids.items():
        for slot, price, quantity in bids:
            books[slot - 1].append((price, quantity, name))
    prices, awards = [], []
    for slot, (book, left) in enumerate(zip(books, case.offered, strict=True), start=1):
        book.sort(key=itemgetter(0), reverse=True)
        marginal = 0
        for price, quantity, name in book:
            awards.append((name, slot, min(quantity, left)))
            left -= quantity
            if left <= 0:
                marginal = price
                break
        prices.append(marginal)
    return prices, awards


def seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs on the machine disturb less than the wall clock."""
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(order: str) -> float:
    """Print one row, and return its ratio."""
    case = make_case(order)
    credit = make_credit(case)
    if [slot.price for slot in clear(case, {}).slots] != sort_and_fill(case)[0]:
        raise SystemExit("Without credit limits, clearing and the baseline differ in price.")
    excluded = clear(case, credit).excluded
    if len(excluded) != BIDDERS // 5:
        raise SystemExit(f"{len(excluded)} bidders lost bids, not a fifth of {BIDDERS}.")

    runs = [
        (seconds(lambda: sort_and_fill(case)), seconds(lambda: clear(case, credit)))
        for _ in range(RUNS)
    ]
    baseline, clearing = map(min, zip(*runs, strict=True))
    ratio: float = clearing / baseline
    sys.stdout.write(
        f"by {order}: clearing {clearing * 1000:.0f} ms, sort-and-fill {baseline * 1000:.0f} ms, "
        f"ratio {ratio:.1f} ({'within' if ratio <= TARGET else 'MISSED'} {TARGET}); "
        f"{sum(map(len, excluded.values())):,} bids of {len(excluded)} bidders excluded\n"
    )
    return ratio


def main() -> int:
    sys.stdout.write(
        f"{BIDDERS * SLOTS * BIDS_PER_SLOT:,} bids, {OVERSUBSCRIPTION} times oversubscribed, "
        f"best of {RUNS} alternating runs\n"
    )
    return int(max(measure(order) for order in OBLIGATION_ORDERS) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
