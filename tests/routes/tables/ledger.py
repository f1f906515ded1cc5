from tests.routes import FOLLOWERS, PLATFORM, Route

ROUTES = [
    Route("journal", "GET", PLATFORM),
    Route("api-journal", "GET", PLATFORM),
    Route("api-trial-balance", "GET", PLATFORM),
    Route("ledger", "GET", PLATFORM | FOLLOWERS),
    Route("api-ledger", "GET", PLATFORM | FOLLOWERS),
]
