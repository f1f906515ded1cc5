from tests.routes import FOLLOWERS, PLATFORM, Route
from tests.routes.tables.organisations import trader

ROUTES = [
    Route("api-cover", "GET", FOLLOWERS),
    Route("api-member-cover", "GET", PLATFORM, trader),
]
