from portal.notices.queries import notices, with_receipt
from tests.routes import ADMINISTRATORS, MEMBERS, OPERATORS, OUTSIDERS, PLATFORM, Route


def notice(scene):
    return [notices(scene.trader).first().pk]


def asking(scene):
    return [with_receipt().filter(organisation=scene.trader.organisation).first().pk]


ROUTES = [
    Route("notice-acknowledge", "POST", ADMINISTRATORS, asking, OUTSIDERS | OPERATORS | PLATFORM),
    Route("notices-acknowledge", "GET POST", ADMINISTRATORS),
    Route("notice-receipts", "GET", PLATFORM),
    Route("notice-receipt", "GET POST", PLATFORM, asking),
    Route("api-notices-acknowledge", "POST", ADMINISTRATORS),
    Route("api-notice-receipts", "GET", PLATFORM),
    Route("api-notice-receipt", "GET PUT", PLATFORM, asking),
    Route("notices", "GET POST", MEMBERS),
    Route("notice", "GET", MEMBERS, notice, OUTSIDERS | OPERATORS | PLATFORM),
    Route("api-notices", "GET", MEMBERS),
    Route("api-notices-read", "POST", MEMBERS),
]
