from auctions.rights import documents, operations
from auctions.rights.days import BorderDay, day_of
from auctions.rights.models import RightsDocument
from tests.routes import (
    BIDDERS,
    EVERYBODY,
    NETWORK_USERS,
    OPERATORS,
    OTHER_OPERATOR,
    OUTSIDERS,
    SELLERS,
    Route,
)


def prepare(scene):
    auction = scene.closed
    scene.day = BorderDay(auction.border, day_of(auction.period_start, auction.market))
    documents.after_auction(auction_id=auction.pk)
    scene.rights_document = RightsDocument.objects.get(source=auction.code)
    quantities = [None] * len(scene.day.slots)
    operations.nominate(
        actor=scene.trader, border=auction.border, day=scene.day.day, quantities=quantities
    )


def day(scene):
    return scene.day.address


def border(scene):
    return scene.day.address[:2]


def document(scene):
    return [scene.rights_document.pk]


ROUTES = [
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}rights", "GET", NETWORK_USERS),
            Route(f"{api}rights-movements", "GET", NETWORK_USERS),
            Route(f"{api}rights-documents", "GET", NETWORK_USERS),
            Route(f"{api}rights-document", "GET", NETWORK_USERS, document, OUTSIDERS),
            Route(f"{api}rights-pdf", "GET", NETWORK_USERS, document, OUTSIDERS),
            Route(f"{api}rights-xlsx", "GET", NETWORK_USERS, document, OUTSIDERS),
            Route(f"{api}nominate", "GET", NETWORK_USERS, day),
            Route(f"{api}nominations", "GET", OPERATORS),
            Route(f"{api}nomination-deadlines", "GET", EVERYBODY),
        )
    ),
    Route("nominate", "POST", BIDDERS, day),
    Route("nominations-day", "GET", OPERATORS, day, OUTSIDERS),
    Route("nomination-deadline", "GET POST", SELLERS - {OTHER_OPERATOR}, border),
    Route("api-nominate", "PUT", BIDDERS, day),
    Route("api-nomination-template", "GET", NETWORK_USERS, day),
    Route("api-nominations-xlsx", "GET", OPERATORS, day, OUTSIDERS),
    Route("api-nomination-deadline", "PUT", SELLERS, border),
]
