from tests.routes import EVERYBODY, FOLLOWERS, PLATFORM, Route
from tests.routes.tables.organisations import trader

ROUTES = [
    Route("credit", "GET", FOLLOWERS),
    Route("collateral", "GET", PLATFORM),
    Route("member-credit", "GET", PLATFORM, trader),
    Route("deposit-new", "GET POST", PLATFORM, trader),
    Route("vat-rates", "GET", PLATFORM),
    Route("vat-rate-new", "GET POST", PLATFORM),
    Route("api-credit", "GET", FOLLOWERS),
    Route("api-member-credit", "GET", PLATFORM, trader),
    Route("api-deposits", "POST", PLATFORM, trader),
    Route("api-vat-rates", "GET", EVERYBODY),
    Route("api-vat-rates", "POST", PLATFORM),
]
