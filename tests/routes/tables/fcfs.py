from decimal import Decimal

from tests.auctions.contracts.support import QUARTER
from tests.routes import (
    BIDDERS,
    EVERYBODY,
    FOLLOWERS,
    OPERATORS,
    OUTSIDERS,
    PLATFORM,
    SELLERS,
    Route,
)
from trading.fcfs import listings, operations

OWN_SELLER = {"operator_admin"}
READERS = FOLLOWERS | OPERATORS | PLATFORM


def prepare(scene):
    terms = {"point": scene.gas.point, **QUARTER._asdict()}
    scene.listing = listings.create(
        actor=scene.gas.exit, capacity=10, quarterly_price=Decimal(1), **terms
    )
    scene.fcfs_offer = operations.query(
        actor=scene.trader, side="exit", runtime="quarterly", quantity=5, **terms
    )


def listing(scene):
    return [scene.listing.pk]


def offer(scene):
    return [scene.fcfs_offer.pk]


ROUTES = [
    Route("fcfs-listing-new", "GET POST", SELLERS),
    Route("fcfs-listing-edit", "GET POST", OWN_SELLER, listing),
    Route("fcfs-listing-remove", "GET POST", OWN_SELLER, listing),
    Route("fcfs-policy", "GET POST", SELLERS),
    Route("fcfs-query", "GET POST", BIDDERS),
    Route("fcfs-booking", "POST", BIDDERS, offer, OUTSIDERS),
    Route("api-fcfs-listings", "POST", SELLERS),
    Route("api-fcfs-listing", "PATCH DELETE", OWN_SELLER, listing),
    Route("api-fcfs-policy", "GET PATCH", SELLERS),
    Route("api-fcfs-bookings", "POST", BIDDERS),
    Route("api-fcfs-confirm", "POST", BIDDERS, offer, OUTSIDERS),
    Route("api-fcfs-pdf", "GET", READERS, offer, OUTSIDERS | OPERATORS),
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}fcfs-listings", "GET", EVERYBODY),
            Route(f"{api}fcfs-listing", "GET", EVERYBODY, listing),
            Route(f"{api}fcfs-bookings", "GET", READERS),
            Route(f"{api}fcfs-booking", "GET", READERS, offer, OUTSIDERS | OPERATORS),
        )
    ),
]
