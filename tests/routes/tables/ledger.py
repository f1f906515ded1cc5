from tests.routes import FOLLOWERS, PLATFORM, Route

ROUTES = [
    Route("ledger", "GET", PLATFORM | FOLLOWERS),
    Route("api-ledger", "GET", PLATFORM | FOLLOWERS),
]
