"""The simulated rivals' default bids, for the calendar's products and for shadow auctions."""

import random

from auctions.default_bids import operations, queries
from auctions.default_bids.slots import sample_auction
from auctions.demo import simulated_bids
from auctions.lifecycle.models import ONE_OFF
from auctions.network.models import Border
from portal.demo.dataset import Demo
from portal.errors import Forbidden

_AS_IF_OFFERED = 300  # MW: the rivals' quantities are shares of it


def today(demo: Demo) -> None:
    for border in Border.objects.select_related("market").order_by("pk"):
        products = [t.key for t in queries.targets(border) if not t.key.endswith(f"-{ONE_OFF}")]
        for product in products:
            for rival in demo.rivals[:3]:
                try:
                    defaults = operations.create_default_bids(
                        actor=rival, border=border, product=product
                    )
                except Forbidden:  # this rival is not admitted on this border
                    continue
                sample = sample_auction(defaults, demo.now)
                sample.offered = [_AS_IF_OFFERED // (2 if sample.is_base else 1)] * len(
                    sample.offered
                )
                dice = random.Random(f"{defaults} {rival.organisation.name}")
                operations.save_bids(
                    actor=rival, defaults=defaults, entries=simulated_bids(sample, dice)
                )
