from participants.agreements.operations import draw_up
from participants.registration.models import Application
from tests.routes import ADMINISTRATORS, OPERATORS, OUTSIDERS, PLATFORM, SIGNED_IN, Route

OTHERS = OUTSIDERS | OPERATORS


def prepare(scene):
    """The trader's application for a further market, which the platform has sent back."""
    scene.application = Application.objects.create(
        organisation=scene.trader.organisation,
        purpose=Application.Purpose.FURTHER_MARKET,
        status=Application.Status.INCOMPLETE,
        submitted_at=scene.world.clock.now,
    )
    scene.agreement = draw_up(scene.application, scene.world.market, {})


def application(scene):
    return [scene.application.pk]


def agreement(scene):
    return [scene.agreement.pk]


def step(scene):
    return [scene.application.pk, "markets"]


COMPANIES = ADMINISTRATORS - PLATFORM

ROUTES = [
    Route("apply", "GET POST", SIGNED_IN),
    Route("apply-again", "GET POST", ADMINISTRATORS),
    Route("applications", "GET", PLATFORM),
    Route("member-take-over", "GET POST", PLATFORM),
    Route("application", "GET", ADMINISTRATORS, application, OTHERS),
    Route("application", "POST", COMPANIES, application, OTHERS),
    Route("application-step", "GET POST", ADMINISTRATORS, step, OTHERS),
    Route("application-send", "GET POST", ADMINISTRATORS, application, OTHERS),
    Route("application-withdraw", "GET POST", ADMINISTRATORS, application, OTHERS),
    Route("application-ask", "GET POST", PLATFORM, application),
    Route("application-refuse", "GET POST", PLATFORM, application),
    Route("application-countersign", "GET POST", PLATFORM, application),
    Route("agreement-sign", "GET POST", ADMINISTRATORS, agreement, OTHERS),
    Route("api-applications", "GET", ADMINISTRATORS),
    Route("api-applications", "POST", SIGNED_IN),
    Route("api-apply-again", "POST", ADMINISTRATORS),
    Route("api-member-take-over", "POST", PLATFORM),
    Route("api-application", "GET", ADMINISTRATORS, application, OTHERS),
    Route("api-application", "PATCH", COMPANIES, application, OTHERS),
    Route("api-application-attach", "POST", ADMINISTRATORS, application, OTHERS),
    Route("api-application-draw-up", "POST", COMPANIES, application, OTHERS),
    Route("api-application-submit", "POST", COMPANIES, application, OTHERS),
    Route("api-application-withdraw", "POST", COMPANIES, application, OTHERS),
    Route("api-application-ask", "POST", PLATFORM, application),
    Route("api-application-refuse", "POST", PLATFORM, application),
    Route("api-application-countersign", "POST", PLATFORM, application),
    Route("api-agreement-sign", "POST", ADMINISTRATORS, agreement, OTHERS),
]
