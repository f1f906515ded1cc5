from tests.routes import EVERYBODY, FOLLOWERS, NETWORK_USERS, OPERATORS, OUTSIDERS, Route
from tests.routes.tables.lifecycle import closed_auction, open_auction
from tests.routes.tables.rights import document

ROUTES = [
    route
    for name in ("entsoe", "api-entsoe")
    for route in (
        Route(f"{name}-specification", "GET", EVERYBODY, open_auction),
        Route(f"{name}-publication", "GET", EVERYBODY, closed_auction),
        Route(f"{name}-bids", "GET", FOLLOWERS, open_auction),
        Route(f"{name}-allocation", "GET", FOLLOWERS, closed_auction, OUTSIDERS),
        Route(f"{name}-total-allocation", "GET", FOLLOWERS | OPERATORS, closed_auction, OUTSIDERS),
        Route(f"{name}-rights", "GET", NETWORK_USERS, document, OUTSIDERS),
    )
]
