"""Bid sets through the real web server, against the floor on the same server."""

import json
from collections.abc import Iterator

import psutil

from auctions.bidding.models import BidSet
from auctions.lifecycle.models import Auction
from benchmarks import load, market, stage
from benchmarks.measuring import SCALE, Row, median_pair, scaled
from portal.money import from_cents

TARGETS = {10: 1 / 3, 960: 1 / 6}  # by the size of a set
ROUNDS = 15
FLOOR = [load.request("/floor/", b"{}")] * 600


def requests(auction: Auction, tokens: list[str], size: int) -> list[bytes]:
    def body(seed: int) -> bytes:
        bids = market.bids(seed, size)
        entries = [{"slot": s, "price": str(from_cents(p)), "quantity": q} for s, p, q in bids]
        return json.dumps({"bids": entries}).encode()

    path = f"/api/v1/auctions/{auction.code}/bids/"
    return [load.request(path, body(seed), token) for seed, token in enumerate(tokens)]


def _megabytes(pid: int) -> float:
    return sum(child.memory_info().rss for child in psutil.Process(pid).children()) / 2**20


def rows(quick: bool) -> Iterator[Row]:
    count = market.BIDDERS * (1 if quick else SCALE)
    tokens = [token for _actor, token in market.bidders(count)]
    for size, target in TARGETS.items():
        with stage.copy(), stage.web() as (port, server):
            auction = market.auction(count)
            everybody = requests(auction, tokens, size)
            sets = everybody[: market.BIDDERS]
            load.seconds(port, FLOOR + sets)  # warms the workers and their connections
            runs = [(load.seconds(port, sets), load.seconds(port, FLOOR)) for _ in range(ROUNDS)]
            ours, floor = median_pair(runs)
            if BidSet.objects.filter(bid_count=size).count() != len(sets) * (ROUNDS + 1):
                raise SystemExit("An acknowledged set was not stored.")
            work = f"{size}-bid sets from {len(sets)} bidders, against the floor"
            yield Row(work, len(sets) / ours, len(FLOOR) / floor, "/s", at_least=target)
            if not quick:
                memory = _megabytes(server.pid)
                times = (ours, load.seconds(port, everybody))
                work = f"{size}-bid sets from {count:,} bidders"
                yield from scaled(work, times, (memory, _megabytes(server.pid)))
