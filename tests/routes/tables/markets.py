from tests.routes import EVERYBODY, PLATFORM, Route


def market(scene):
    return [scene.world.market.code]


ROUTES = [
    Route("api-market-presets", "GET", PLATFORM),
    Route("markets", "GET", PLATFORM),
    Route("market-new", "GET POST", PLATFORM),
    Route("market", "GET POST", PLATFORM, market),
    Route("api-markets", "GET", EVERYBODY),
    Route("api-markets", "POST", PLATFORM),
    Route("api-market", "GET", EVERYBODY, market),
    Route("api-market", "PATCH", PLATFORM, market),
]
