from tests.routes import FOLLOWERS, MEMBERS, NETWORK_USERS, OPERATORS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.gas_bids import sealed
from tests.routes.tables.secondary import accepted

ROUTES = [
    Route("api-edigas-offers", "GET", MEMBERS),
    Route("api-edigas-offer", "GET", MEMBERS, sealed),
    Route("api-edigas-results", "GET", MEMBERS, sealed),
    Route("api-edigas-allocation", "GET", FOLLOWERS | OPERATORS | PLATFORM, sealed),
    Route("api-edigas-advice", "GET", MEMBERS, accepted, OUTSIDERS),
    Route(
        "api-edigas-nomination",
        "GET",
        MEMBERS,
        lambda scene: [scene.linepack_day.pk],
        OUTSIDERS | NETWORK_USERS,
    ),
]
