from auctions.default_bids.operations import create_default_bids, save_bids
from tests.routes import BIDDERS, FOLLOWERS, OUTSIDERS, SELLERS, Route
from tests.routes.tables.lifecycle import OWN_SELLER, open_auction
from tests.world import entries


def prepare(scene):
    defaults = create_default_bids(actor=scene.trader, border=scene.world.border, product="Y-BASE")
    bid_set, _ = save_bids(actor=scene.trader, defaults=defaults, entries=entries((1, "47.13", 3)))
    scene.secrets += ['"47.13"', bid_set.receipt, "default_bids."]


def first(scene):
    return [1]


ROUTES = [
    Route("default-bids-list", "GET", FOLLOWERS),
    Route("default-bids-new", "GET POST", BIDDERS),
    Route("default-bids", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("default-bids-standing", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("default-bids-file", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("default-bids-validity", "GET POST", BIDDERS, first, OUTSIDERS),
    Route("default-bids-end", "GET POST", BIDDERS, first, OUTSIDERS),
    Route("shadow-new", "GET POST", SELLERS),
    Route("shadow-launch", "GET POST", OWN_SELLER, open_auction),
    Route("shadow-confirm", "GET POST", OWN_SELLER, open_auction),
    Route("api-default-bids-list", "GET", FOLLOWERS),
    Route("api-default-bids-list", "POST", BIDDERS),
    Route("api-default-bids", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("api-default-bids", "PATCH DELETE", BIDDERS, first, OUTSIDERS),
    Route("api-default-bids-set", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("api-default-bids-set", "PUT", BIDDERS, first, OUTSIDERS),
    Route("api-default-bids-check", "POST", BIDDERS, first, OUTSIDERS),
    Route("api-shadow-auctions", "POST", SELLERS),
    Route("api-shadow-launch", "POST", OWN_SELLER, open_auction),
    Route("api-shadow-provisional", "GET", OWN_SELLER, open_auction),
    Route("api-shadow-confirm", "POST", OWN_SELLER, open_auction),
]
