from tests.routes import EVERYBODY, MEMBERS, Route

ROUTES = [
    Route("home", "GET", EVERYBODY),
    Route("work", "GET", MEMBERS),
    Route("api-work", "GET", MEMBERS),
]
