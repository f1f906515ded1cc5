from tests.routes import EVERYBODY, MEMBERS, PLATFORM, Route

ROUTES = [
    Route("home", "GET", EVERYBODY),
    Route("search", "GET", EVERYBODY),
    Route("api-search", "GET", EVERYBODY),
    Route("first-steps", "GET", PLATFORM),
    Route("api-first-steps", "GET", PLATFORM),
    Route("work", "GET", MEMBERS),
    Route("api-work", "GET", MEMBERS),
]
