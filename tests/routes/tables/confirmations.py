from tests.routes import FOLLOWERS, OUTSIDERS, Route
from tests.routes.tables.lifecycle import closed_auction

ROUTES = [
    Route("confirmation-link", "GET", FOLLOWERS, closed_auction, OUTSIDERS),
    Route("api-confirmation", "GET", FOLLOWERS, closed_auction, OUTSIDERS),
]
