from tests.routes import EVERYBODY, FOLLOWERS, OUTSIDERS, Route
from tests.routes.tables.bidding import receipt
from tests.routes.tables.lifecycle import closed_auction

ROUTES = [
    Route("api-commitment", "GET", EVERYBODY, closed_auction),
    Route("api-receipt-file", "GET", FOLLOWERS, receipt, OUTSIDERS),
]
