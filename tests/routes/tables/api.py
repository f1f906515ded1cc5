from tests.routes import EVERYBODY, Route

ROUTES = [
    Route("api-schema", "GET", EVERYBODY),
    Route("api-docs", "GET", EVERYBODY),
]
