"""Bidders, auctions and bids for the benchmarks, made through the portal's own operations."""

import random
from datetime import timedelta
from functools import cache

from django.db import transaction
from django_q.models import OrmQ

from auctions.bidding import operations as bidding
from auctions.bidding.models import Channel
from auctions.lifecycle.models import Auction
from auctions.mechanisms.explicit import Bid
from benchmarks import stage
from participants.access.tokens import create_token
from participants.organisations.models import Membership
from portal import time
from portal.markets.operations import change_market
from tests.world import World

BIDDERS = 200
SLOTS = 96
BIDS_PER_SLOT = 10
MEAN_MW = 25
OVERSUBSCRIPTION = 5


@cache
def world() -> World:
    made = World(clock=None)
    change_market(actor=made.admin, market=made.market, notice_minutes=0)
    return made


_bidders: list[tuple[Membership, str]] = []


def bidders(count: int) -> list[tuple[Membership, str]]:
    """Each in its own organisation, with its token. Call it outside `stage.copy`."""
    while len(_bidders) < count:
        with transaction.atomic():
            actor = world().bidder(f"Trader {len(_bidders)}", collateral="100000000")
            secret = create_token(user=actor.user, actor=actor, name="Benchmark", days=1)[1]
        _bidders.append((actor, secret))
    OrmQ.objects.all().delete()
    stage.sql("ANALYZE")
    return _bidders[:count]


def auction(bidder_count: int, *, closes_in: timedelta = timedelta(hours=1)) -> Auction:
    """Open now, for a whole day that full sets oversubscribe five times."""
    offer = bidder_count * BIDS_PER_SLOT * MEAN_MW // OVERSUBSCRIPTION
    start = (time.now() + timedelta(days=2)).replace(hour=0, minute=0, second=0, microsecond=0)
    return world().auction([offer] * SLOTS, start=start, closes_in=closes_in / timedelta(minutes=1))


def bids(seed: int, count: int = SLOTS * BIDS_PER_SLOT) -> list[Bid]:
    """Ten to a slot, dearest first."""
    draw = random.Random(seed)
    return [
        (slot, price, draw.randint(1, 2 * MEAN_MW - 1))
        for slot in range(1, count // BIDS_PER_SLOT + 1)
        for price in sorted(draw.sample(range(1, 10_000), BIDS_PER_SLOT), reverse=True)
    ]


def fill(auction: Auction, count: int) -> None:
    """A full set from each of so many bidders."""
    now = time.now()
    with transaction.atomic():
        for seed, (actor, _token) in enumerate(_bidders[:count]):
            bidding.register(actor.organisation, auction, bids(seed), now, Channel.API)
    stage.sql("ANALYZE")
