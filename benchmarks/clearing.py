"""Clearing with the credit check, against a plain sort-and-fill and against ASSUME."""

import contextlib
import random
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from operator import itemgetter
from typing import Any

from auctions.mechanisms.explicit import OBLIGATION_ORDERS, Bid, Case, Credit, clear, obligation
from benchmarks import market
from benchmarks.measuring import SCALE, Row, median_pair, peak_megabytes, processor_seconds, scaled

SLOT_HOURS = Decimal("0.25")
TAX_RATE = Decimal("0.17")
RUNS = 5
PAIRS = 3  # in turns, because a shared machine's speed drifts
SORT_TARGET = 6
ASSUME_TARGETS = {5: 1 / 30, 1.1: 1}  # by oversubscription


def make_case(bidders: int, oversubscription: float = 5, order: str = "value") -> Case:
    sets = {f"P{bidder}": market.bids(bidder) for bidder in range(bidders)}
    requested = [0] * market.SLOTS
    for bids in sets.values():
        for slot, _price, quantity in bids:
            requested[slot - 1] += quantity
    return Case([int(mw / oversubscription) for mw in requested], SLOT_HOURS, sets, order)


def make_credit(case: Case) -> dict[str, Credit]:
    """Every fifth bidder has 70 % of the credit that its set needs, and the others 110 %."""
    credit = {}
    for number, (name, bids) in enumerate(case.bids.items()):
        needed = obligation(
            bids, slot_hours=case.slot_hours, order=case.obligation_order, tax_rate=TAX_RATE
        )
        credit[name] = Credit(needed * Decimal("1.1" if number % 5 else "0.7"), TAX_RATE)
    return credit


def sort_and_fill(
    offered: Sequence[int], sets: Mapping[Any, Sequence[Bid]]
) -> tuple[list[int], list[tuple[Any, int, int]]]:
    """The baseline: prices and winners, with no checks, credit, tie rule or amounts due."""
    books: list[list[tuple[int, int, Any]]] = [[] for _ in offered]
    for name, bids in sets.items():
        for slot, price, quantity in bids:
            books[slot - 1].append((price, quantity, name))
    prices, awards = [], []
    for slot, (book, left) in enumerate(zip(books, offered, strict=True), start=1):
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


def _prices(case: Case) -> list[int]:
    return [slot.price for slot in clear(case, {}).slots]


def _ours(case: Case, runs: int = RUNS) -> float:
    credit = make_credit(case)
    if len(clear(case, credit).excluded) != len(case.bids) // 5:
        raise SystemExit("The credit check did not cut a fifth of the bidders.")
    return min(processor_seconds(lambda: clear(case, credit)) for _ in range(runs))


def _plain(case: Case) -> float:
    if _prices(case) != sort_and_fill(case.offered, case.bids)[0]:
        raise SystemExit("Without credit limits, clearing and the sort-and-fill differ in price.")
    runs = range(RUNS)
    return min(processor_seconds(lambda: sort_and_fill(case.offered, case.bids)) for _ in runs)


def _assume(case: Case) -> float:
    """It prices on the supply side, so it gets the bids as supply at negated prices."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it opens a log file
        from assume.common.market_objects import MarketConfig, MarketProduct
        from assume.markets.clearing_algorithms.simple import PayAsClearRole
        from dateutil import rrule

    start, length = datetime(2027, 1, 1, tzinfo=UTC), timedelta(minutes=15)
    products = [(start + n * length, start + (n + 1) * length, None) for n in range(market.SLOTS)]

    def order(name: str, slot: int, price: int, volume: int) -> dict[str, Any]:
        begins, ends, _hours = products[slot - 1]
        product = {"start_time": begins, "end_time": ends, "only_hours": None}
        return {"bid_id": f"{name}-{slot}-{price}", "price": -price, "volume": volume, **product}

    book = [order(name, *bid) for name, bids in case.bids.items() for bid in bids]
    book += [order("offer", slot, 0, -mw) for slot, mw in enumerate(case.offered, 1)]
    hours = rrule.rrule(rrule.DAILY, dtstart=start, until=start + timedelta(days=1))
    config = MarketConfig(
        opening_hours=hours, market_products=[MarketProduct(length, len(products))]
    )
    role, results = PayAsClearRole(config), []
    random.seed(1)  # it breaks ties at random
    taken = processor_seconds(lambda: results.extend(role.clear(book, products)[2]))
    if [-round(slot["max_price"]) for slot in results] != _prices(case):
        raise SystemExit("Without credit limits, clearing and ASSUME differ in price.")
    return taken


def _memory(case: Case) -> float:
    credit = make_credit(case)
    return peak_megabytes(lambda: clear(case, credit))


def rows(quick: bool) -> Iterator[Row]:
    for order in OBLIGATION_ORDERS:
        case = make_case(market.BIDDERS, order=order)
        work = f"Clear 192,000 bids, credit ranked by {order}, against a sort-and-fill"
        pair = median_pair([(_ours(case), _plain(case)) for _ in range(PAIRS)])
        yield Row(work, *pair, "s", at_most=SORT_TARGET)
    for times, target in ASSUME_TARGETS.items():
        case = make_case(market.BIDDERS, times)
        work = f"The same, {times} times oversubscribed, against ASSUME"
        pair = median_pair([(_ours(case), _assume(case)) for _ in range(PAIRS)])
        yield Row(work, *pair, "s", at_most=target)
        if not quick:
            large = make_case(market.BIDDERS * SCALE, times)
            work = f"Clear 1,920,000 bids, {times} times oversubscribed"
            pairs = [(_ours(case, 3), _ours(large, 1)) for _ in range(PAIRS)]
            yield from scaled(work, median_pair(pairs), (_memory(case), _memory(large)))
