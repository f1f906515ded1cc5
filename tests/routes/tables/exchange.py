from interchange.exchange import operations
from tests.routes import ADMINISTRATORS, FOLLOWERS, MEMBERS, RIVAL, Route

UNCONCERNED = MEMBERS - FOLLOWERS | {RIVAL}


def prepare(scene):
    body = b"<Bid><price>47.11</price>"
    scene.xml_message = operations.receive(actor=scene.trader, body=body, channel="api")
    scene.secrets += [">47.11<", "&gt;47.11&lt;"]


def message(scene):
    return [scene.xml_message.pk]


ROUTES = [
    *(
        Route(f"{api}exchange-{name}", "GET", MEMBERS, message, UNCONCERNED)
        for api in ("", "api-")
        for name in ("message", "body", "answer")
    ),
    Route("exchange", "GET", MEMBERS),
    Route("exchange-upload", "GET POST", MEMBERS),
    Route("exchange-subscription", "GET POST", ADMINISTRATORS),
    Route("exchange-resend", "GET POST", MEMBERS, message, UNCONCERNED),
    Route("api-exchange", "GET POST", MEMBERS),
    Route("api-exchange-subscription", "GET", MEMBERS),
    Route("api-exchange-subscription", "PUT", ADMINISTRATORS),
    Route("api-exchange-resend", "POST", MEMBERS, message, UNCONCERNED),
]
