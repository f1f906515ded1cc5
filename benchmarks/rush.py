"""A real gate: web server, clock and queue run, and the queue is busy with PDFs."""

import itertools
import statistics
import time as wall
from collections.abc import Iterator
from datetime import timedelta

from django_q.models import OrmQ

from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from benchmarks import bidding, load, market, stage
from benchmarks.measuring import Row
from portal import time
from portal.documents.models import Document

RUSH = timedelta(seconds=10)
RULEBOOK_SECONDS = 240  # CH-IT Art. 33.1


def _p99(answers: list[load.Answer]) -> float:
    return 1000 * statistics.quantiles((answer.seconds for answer in answers), n=100)[-1]


def _rush(port: int, tokens: list[str]) -> tuple[Auction, list[load.Answer]]:
    """Full sets without a pause, until the gate closes."""
    auction = market.auction(len(tokens), closes_in=RUSH + timedelta(seconds=5))
    sets = itertools.cycle(bidding.requests(auction, tokens, 960))
    ends = wall.monotonic() + (auction.closes_at - time.now()).total_seconds()
    wall.sleep(max(ends - RUSH.total_seconds() - wall.monotonic(), 0))
    answers = load.send(port, itertools.takewhile(lambda _: wall.monotonic() < ends, sets))
    if others := {answer.status for answer in answers} - {200, 409}:
        raise SystemExit(f"Bids were answered with {others}.")
    return auction, answers


def _seconds_to_results(auction: Auction) -> float:
    while not Auction.objects.get(pk=auction.pk).is_closed:
        wall.sleep(0.02)
    return (time.now() - auction.closes_at).total_seconds()


def rows(quick: bool) -> Iterator[Row]:
    tokens = [token for _actor, token in market.bidders(market.BIDDERS)]
    with stage.copy(), stage.web() as (port, _server):
        load.seconds(port, bidding.FLOOR)
        first, calm = _rush(port, tokens)
        with time.frozen(first.closes_at):
            transitions.advance()  # queues a confirmation for each of its 200 bidders
        with stage.process("portal.cli", "clock"), stage.process("portal.cli", "qcluster"):
            while not Document.objects.exists():
                wall.sleep(0.2)
            made = Document.objects.count()
            second, busy = _rush(port, tokens)
            if Document.objects.count() == made or not OrmQ.objects.exists():
                raise SystemExit("The queue was not making PDFs throughout.")
            taken = _seconds_to_results(second)
    work = "p99 of 960-bid sets in a gate's last 10 s while PDFs are made, against an idle queue"
    yield Row(work, _p99(busy), _p99(calm), "ms")
    work = "From that gate to its results, against the rulebook's four minutes"
    yield Row(work, taken, RULEBOOK_SECONDS, "s", at_most=1)
