from tests.routes import MEMBERS, PLATFORM, SIGNED_IN, Route


def trader(scene):
    return [scene.trader.organisation.eic]


ROUTES = [
    Route("organisation", "GET", MEMBERS),
    Route("members", "GET", PLATFORM),
    Route("member", "GET", PLATFORM, trader),
    Route("api-me", "GET", SIGNED_IN),
    Route("api-members", "GET", PLATFORM),
    Route("api-member", "GET", PLATFORM, trader),
]
