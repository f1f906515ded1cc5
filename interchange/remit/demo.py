"""The order book's codes, and a bidder, the gas traders and the operators who have opted in."""

from auctions.gas.demo import operators
from interchange.remit import operations
from portal.demo.dataset import Demo
from trading.orderbook.models import Venue
from trading.secondary.demo import traders


def today(demo: Demo) -> None:
    for venue in Venue.objects.all():
        operations.describe_marketplace(
            actor=demo.admin, venue=venue, code="DEMO", delivery_zone="10Y1001A1001A73I"
        )
    for actor in (*demo.bidders[:1], *traders(), demo.operator, *operators()):
        operations.opt_in(actor=actor)
