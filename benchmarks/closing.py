"""From gate closure to public results, against reading the same sets and sort-and-filling them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import msgspec

from auctions.bidding.models import BidSet
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.mechanisms.explicit import Bid
from auctions.results.models import SlotResult
from benchmarks import market, stage
from benchmarks.clearing import sort_and_fill
from benchmarks.measuring import SCALE, Row, median_pair, peak_megabytes, scaled, seconds
from portal import time

TARGET = 10
PAIRS = 5


def baseline(auction: Auction) -> list[int]:
    stored = BidSet.objects.filter(auction=auction).values_list("organisation", "packed")
    sets = {name: msgspec.msgpack.decode(packed, type=list[Bid]) for name, packed in stored}
    return sort_and_fill(auction.offered, sets)[0]


@dataclass(frozen=True)
class _Gate:
    """An auction full of bids, in a database of its own."""

    database: str
    auction: Auction

    @classmethod
    def filled(cls, count: int, kept_by: ExitStack) -> "_Gate":
        with stage.copy(kept_by) as database:
            market.fill(auction := market.auction(count), count)
        return cls(database, auction)

    def close(self, meter: Callable[[Callable[[], object]], float] = seconds) -> float:
        """What the clock does at the gate, up to its commit."""
        with stage.using(self.database), stage.copy(), time.frozen(self.auction.closes_at):
            figure = meter(transitions.advance)
            slots = SlotResult.objects.filter(auction=self.auction).order_by("number")
            if list(slots.values_list("price", flat=True)) != baseline(self.auction):
                raise SystemExit("The published prices are not the baseline's.")
        return figure

    def plain(self) -> float:
        with stage.using(self.database):
            baseline(self.auction)  # on a new connection, the first read is slower
            return seconds(lambda: baseline(self.auction))


def rows(quick: bool) -> Iterator[Row]:
    market.bidders(count := market.BIDDERS * (1 if quick else SCALE))
    with ExitStack() as databases:
        usual = _Gate.filled(market.BIDDERS, databases)
        pair = median_pair([(usual.close(), usual.plain()) for _ in range(PAIRS)])
        work = f"Closure to results, {market.BIDDERS} × 960 bids, against read, sort and fill"
        yield Row(work, *pair, "s", at_most=TARGET)
        if not quick:
            large = _Gate.filled(count, databases)
            times = median_pair([(usual.close(), large.close()) for _ in range(PAIRS)])
            memory = usual.close(peak_megabytes), large.close(peak_megabytes)
            yield from scaled(f"Closure to results, {count:,} × 960 bids", times, memory)
