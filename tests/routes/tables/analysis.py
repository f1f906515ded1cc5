from tests.routes import EVERYBODY, FOLLOWERS, Route
from tests.routes.tables.lifecycle import closed_auction

ROUTES = [
    Route("prices", "GET", EVERYBODY),
    Route("what-if", "GET POST", FOLLOWERS, closed_auction),
    Route("api-prices", "GET", EVERYBODY),
    Route("api-what-if", "POST", FOLLOWERS, closed_auction),
]
