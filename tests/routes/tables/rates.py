from tests.routes import EVERYBODY, PLATFORM, Route

ROUTES = [
    Route("rates", "GET", EVERYBODY),
    Route("rates-import", "GET POST", PLATFORM),
    Route("api-rates", "GET", EVERYBODY),
    Route("api-rates", "POST", PLATFORM),
]
