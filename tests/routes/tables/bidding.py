from tests.routes import BIDDERS, FOLLOWERS, OUTSIDERS, Route
from tests.routes.tables.lifecycle import open_auction


def prepare(scene):
    bid_set = scene.world.bid(scene.trader, scene.open, (1, "31.37", 29))
    scene.secrets += ['"31.37"', ">31.37<", "266.10", bid_set.receipt]  # 266.10 is its obligation


def receipt(scene):
    return [scene.open.code, 1]


ROUTES = [
    Route("my-bids", "GET", FOLLOWERS),
    Route("bid-standing", "GET", FOLLOWERS, open_auction),
    Route("bid-template", "GET", FOLLOWERS, open_auction),
    Route("receipt", "GET", FOLLOWERS, receipt, OUTSIDERS),
    Route("api-bids", "GET", FOLLOWERS, open_auction),
    Route("api-bids", "PUT", BIDDERS, open_auction),
    Route("api-bids-check", "POST", BIDDERS, open_auction),
    Route("api-bid-template", "GET", FOLLOWERS, open_auction),
    Route("api-receipts", "GET", FOLLOWERS, open_auction),
    Route("api-receipt", "GET", FOLLOWERS, receipt, OUTSIDERS),
]
