from portal.notices.queries import notices
from tests.routes import MEMBERS, OPERATORS, OUTSIDERS, PLATFORM, Route


def notice(scene):
    return [notices(scene.trader).first().pk]


ROUTES = [
    Route("notices", "GET POST", MEMBERS),
    Route("notice", "GET", MEMBERS, notice, OUTSIDERS | OPERATORS | PLATFORM),
    Route("api-notices", "GET", MEMBERS),
    Route("api-notices-read", "POST", MEMBERS),
]
