from tests.routes import ADMINISTRATORS, EVERYBODY, MEMBERS, PLATFORM, SIGNED_IN, Route


def trader(scene):
    return [scene.trader.organisation.eic]


ROUTES = [
    Route("organisation", "GET", MEMBERS),
    Route("members", "GET", PLATFORM),
    Route("member", "GET", PLATFORM, trader),
    Route("directory", "GET", EVERYBODY),
    Route("api-directory", "GET", EVERYBODY),
    Route("api-organisation", "GET", ADMINISTRATORS),
    Route("api-me", "GET", SIGNED_IN),
    Route("api-members", "GET", PLATFORM),
    Route("api-member", "GET", PLATFORM, trader),
]
