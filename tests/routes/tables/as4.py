from django.conf import settings

from interchange.as4 import keys, sending
from interchange.as4.models import Partner
from tests.routes import ADMINISTRATORS, EVERYBODY, Route

OTHERS = ADMINISTRATORS - {"user_admin"}


def prepare(scene):
    partner = Partner.objects.create(
        organisation=scene.trader.organisation,
        url="https://gateway.invalid/private-gateway",
        certificates=keys.as_pem([keys.load(settings.TIELINE_SIGNING_KEY).certificate]),
    )
    scene.transmission = sending.transmit(partner, None)
    scene.secrets.append("private-gateway")


def transmission(scene):
    return [scene.transmission.pk]


ROUTES = [
    Route("as4-inbox", "POST", EVERYBODY),
    *(
        Route(name, methods, ADMINISTRATORS)
        for name, methods in [
            ("as4", "GET"),
            ("as4-connect", "GET POST"),
            ("as4-disconnect", "GET POST"),
            ("as4-test", "POST"),
            ("as4-receptions", "GET"),
            ("api-as4", "GET PUT DELETE"),
            ("api-as4-certificate", "GET"),
            ("api-as4-test", "POST"),
            ("api-as4-transmissions", "GET"),
            ("api-as4-receptions", "GET"),
        ]
    ),
    *(
        Route(name, methods, ADMINISTRATORS, transmission, OTHERS)
        for name, methods in [
            ("as4-transmission", "GET POST"),
            ("api-as4-transmission", "GET"),
            ("api-as4-receipt", "GET"),
            ("api-as4-resend", "POST"),
        ]
    ),
]
