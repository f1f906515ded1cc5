from tests.participants.guarantees.support import accepted, submit
from tests.routes import EVERYBODY, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.collateral import READERS, USER_ADMINS


def prepare(scene):
    scene.guarantee = accepted(scene.world, scene.trader)
    scene.waiting_guarantee = submit(scene.trader, number="BG-2", form="paper")


def live(scene):
    return [scene.guarantee.pk]


def waiting(scene):
    return [scene.waiting_guarantee.pk]


ROUTES = [
    Route("guarantees", "GET", READERS),
    Route("guarantee-new", "GET POST", USER_ADMINS),
    Route("guarantee", "GET", READERS, live, OUTSIDERS),
    Route("guarantee-replace", "GET POST", USER_ADMINS, live, OUTSIDERS),
    Route("guarantee-withdraw", "GET POST", USER_ADMINS, waiting, OUTSIDERS),
    Route("guarantee-ratings", "GET POST", PLATFORM, live),
    *(
        Route(f"{prefix}guarantee-{step}", methods, PLATFORM, waiting)
        for prefix, methods in (("", "GET POST"), ("api-", "POST"))
        for step in ("original", "accept", "refuse")
    ),
    Route("guarantee-terms", "GET", EVERYBODY),
    Route("guarantee-template", "GET", EVERYBODY),
    Route("platform-bank", "GET POST", PLATFORM),
    Route("rating-floor", "GET POST", PLATFORM),
    Route("api-guarantees", "GET", READERS),
    Route("api-guarantees", "POST", USER_ADMINS),
    Route("api-guarantee", "GET", READERS, live, OUTSIDERS),
    Route("api-guarantee-withdraw", "POST", USER_ADMINS, waiting, OUTSIDERS),
    Route("api-guarantee-ratings", "POST", PLATFORM, live),
    Route("api-guarantee-terms", "GET", EVERYBODY),
    Route("api-guarantee-template", "GET", EVERYBODY),
    Route("api-platform-bank", "PUT", PLATFORM),
    Route("api-rating-floor", "PUT", PLATFORM),
]
