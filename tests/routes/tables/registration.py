from participants.registration.models import Application
from tests.routes import ADMINISTRATORS, OPERATORS, OUTSIDERS, PLATFORM, SIGNED_IN, Route


def application(scene):
    return [Application.objects.get(organisation=scene.trader.organisation).pk]


ROUTES = [
    Route("apply", "GET POST", SIGNED_IN),
    Route("applications", "GET", PLATFORM),
    Route("application", "GET POST", PLATFORM, application),
    Route("api-applications", "GET", ADMINISTRATORS),
    Route("api-applications", "POST", SIGNED_IN),
    Route("api-application", "GET", ADMINISTRATORS, application, OUTSIDERS | OPERATORS),
    Route("api-application-approve", "POST", PLATFORM, application),
    Route("api-application-refuse", "POST", PLATFORM, application),
]
