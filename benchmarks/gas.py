"""Many gas auctions that close on one deadline, against as many one-row transactions."""

from collections.abc import Callable, Iterator
from datetime import datetime

from django.db import transaction
from django_q.models import OrmQ

from auctions.contracts.models import Contract
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from benchmarks import market, stage
from benchmarks.cloning import Sample
from benchmarks.floor.models import Mark
from benchmarks.measuring import SCALE, Row, peak_megabytes, scaled, seconds
from portal import time
from tests.gas_bids import Market

AUCTIONS = 1600
WITH_BIDS = 10  # one in so many
SHIPPERS, BIDDERS_EACH = 20, 2
TARGET = 20
RUNS = 3


def _open(count: int) -> datetime:
    """Day-ahead auctions at uniform price. Those with bids are oversubscribed."""
    gas = Market(market.world())
    shippers = [gas.trader(f"Shipper {n}", limit="1000000000") for n in range(SHIPPERS)]
    (sample := Sample(gas.auction)).clone(count - 1)
    auctions = list(Auction.objects.select_related("market", "point", "gas").order_by("pk"))
    with time.frozen(time.now()), transaction.atomic():
        for number, auction in enumerate(auctions[::WITH_BIDS]):
            for rank in range(BIDDERS_EACH):
                gas.bid(shippers[(number + rank) % SHIPPERS], auction, (70, f"0.{rank + 1}"))
    OrmQ.objects.all().delete()
    stage.sql("ANALYZE")
    return sample.auction.closes_at


def _close(count: int, at: datetime, meter: Callable[[Callable[[], object]], float]) -> float:
    with stage.copy(), time.frozen(at):
        figure = meter(transitions.advance)
        done = (Auction.objects.filter(status=Status.CLOSED).count(), Contract.objects.count())
        if done != (count, count // WITH_BIDS * BIDDERS_EACH):
            raise SystemExit(f"Of {count} auctions, {done[0]} closed, with {done[1]} contracts.")
    return figure


def _transactions() -> None:
    for _ in range(AUCTIONS):
        Mark.objects.create(text="floor")


def _measure(count: int, runs: int) -> tuple[float, float, float]:
    with stage.copy():
        at = _open(count)
        pairs = [(_close(count, at, seconds), seconds(_transactions)) for _ in range(runs)]
        ours, floor = map(min, zip(*pairs, strict=True))
        return ours, floor, _close(count, at, peak_megabytes)


def rows(quick: bool) -> Iterator[Row]:
    market.world()
    ours, floor, memory = _measure(AUCTIONS, RUNS)
    work = f"Close {AUCTIONS:,} gas auctions, against as many one-row transactions"
    yield Row(work, ours, floor, "s", at_most=TARGET)
    if not quick:
        large, _floor, large_memory = _measure(count := AUCTIONS * SCALE, 1)
        yield from scaled(f"Close {count:,} gas auctions", (ours, large), (memory, large_memory))
