"""From gate closure to public results, against reading the same sets and sort-and-filling them."""

from collections.abc import Callable, Iterator

import msgspec

from auctions.bidding.models import BidSet
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.mechanisms.explicit import Bid
from auctions.results.models import SlotResult
from benchmarks import market, stage
from benchmarks.clearing import sort_and_fill
from benchmarks.measuring import SCALE, Row, peak_megabytes, scaled, seconds
from portal import time

TARGET = 10
RUNS = 3


def baseline(auction: Auction) -> list[int]:
    stored = BidSet.objects.filter(auction=auction).values_list("organisation", "packed")
    sets = {name: msgspec.msgpack.decode(packed, type=list[Bid]) for name, packed in stored}
    return sort_and_fill(auction.offered, sets)[0]


def _close(auction: Auction, meter: Callable[[Callable[[], object]], float]) -> float:
    """What the clock does at the gate, up to its commit."""
    with stage.copy(), time.frozen(auction.closes_at):
        figure = meter(transitions.advance)
        slots = SlotResult.objects.filter(auction=auction).order_by("number")
        if list(slots.values_list("price", flat=True)) != baseline(auction):
            raise SystemExit("The published prices are not the baseline's.")
    return figure


def _measure(count: int, runs: int) -> tuple[float, float, float]:
    market.bidders(count)
    with stage.copy():
        auction = market.auction(count)
        market.fill(auction, count)
        pairs = [
            (_close(auction, seconds), seconds(lambda: baseline(auction))) for _ in range(runs)
        ]
        ours, plain = map(min, zip(*pairs, strict=True))
        return ours, plain, _close(auction, peak_megabytes)


def rows(quick: bool) -> Iterator[Row]:
    ours, plain, memory = _measure(market.BIDDERS, RUNS)
    work = f"Closure to results, {market.BIDDERS} × 960 bids, against read, sort and fill"
    yield Row(work, ours, plain, "s", at_most=TARGET)
    if not quick:
        large, _plain, large_memory = _measure(count := market.BIDDERS * SCALE, 1)
        work = f"Closure to results, {count:,} × 960 bids"
        yield from scaled(work, (ours, large), (memory, large_memory))
