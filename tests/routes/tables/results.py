from tests.routes import EVERYBODY, FOLLOWERS, OUTSIDERS, Route
from tests.routes.tables.lifecycle import closed_auction


def first(scene):
    return [scene.closed.code, 1]


ROUTES = [
    Route("results", "GET", EVERYBODY),
    Route("my-results", "GET", FOLLOWERS),
    Route("curve", "GET", EVERYBODY, closed_auction),
    Route("result-export", "GET", EVERYBODY, closed_auction),
    Route("explanation", "GET", FOLLOWERS, first, OUTSIDERS),
    Route("api-allocations", "GET", FOLLOWERS),
    Route("api-results", "GET", EVERYBODY, closed_auction),
    Route("api-curve", "GET", EVERYBODY, first),
    Route("api-case", "GET", EVERYBODY, closed_auction),
    Route("api-allocation", "GET", FOLLOWERS, closed_auction, OUTSIDERS),
]
