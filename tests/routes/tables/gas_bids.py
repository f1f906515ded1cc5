from decimal import Decimal

from auctions.gas_bids.operations import submit
from auctions.gas_bids.submissions import Submission
from auctions.limits.operations import grant
from tests.routes import BIDDERS, EVERYBODY, FOLLOWERS, OUTSIDERS, Route


def prepare(scene):
    for operator in scene.gas.operators:
        grant(actor=operator, organisation=scene.trader.organisation, amount=Decimal(9_000_000))
    scene.gas_sealed = scene.gas.auction("uniform_price")
    submission = Submission(scene.gas_sealed, [{"quantity": 37, "premium": "41.4321"}])
    [(bid_set, _placement)] = submit(actor=scene.trader, submissions=[submission])
    scene.secrets += ["41.4321", bid_set.receipt]


def sealed(scene):
    return [scene.gas_sealed.code]


def receipt(scene):
    return [scene.gas_sealed.code, 1]


ROUTES = [
    Route("gas-bids", "GET", FOLLOWERS),
    Route("gas-bids", "POST", BIDDERS),
    Route("gas-bids-upload", "GET POST", BIDDERS),
    Route("gas-receipts", "GET", FOLLOWERS),
    Route("gas-own-results", "GET", FOLLOWERS),
    Route("gas-results", "GET", EVERYBODY),
    Route("gas-bid", "GET POST", BIDDERS, sealed),
    Route("gas-bid-watch", "GET", FOLLOWERS, sealed),
    Route("gas-bid-template", "GET", FOLLOWERS, sealed),
    Route("gas-receipt", "GET", FOLLOWERS, receipt, OUTSIDERS),
    Route("api-gas-batch", "GET", FOLLOWERS),
    Route("api-gas-batch", "POST", BIDDERS),
    Route("api-gas-batch-check", "POST", BIDDERS),
    Route("api-gas-batch-template", "GET", FOLLOWERS),
    Route("api-gas-results", "GET", EVERYBODY),
    Route("api-gas-allocations", "GET", FOLLOWERS),
    Route("api-gas-bids", "GET", FOLLOWERS, sealed),
    Route("api-gas-bids", "PUT", BIDDERS, sealed),
    Route("api-gas-bids-check", "POST", BIDDERS, sealed),
    Route("api-gas-bid-template", "GET", FOLLOWERS, sealed),
    Route("api-gas-receipts", "GET", FOLLOWERS, sealed),
    Route("api-gas-receipt", "GET", FOLLOWERS, receipt, OUTSIDERS),
    Route("api-gas-rounds", "GET", EVERYBODY, lambda scene: [scene.gas_open.code]),
    Route("api-gas-result", "GET", EVERYBODY, sealed),
    Route("api-gas-allocation", "GET", FOLLOWERS, sealed),
]
