from datetime import timedelta

from auctions.incremental.operations import create_project
from portal import time
from tests.gas import ROUNDS
from tests.routes import BIDDERS, EVERYBODY, FOLLOWERS, PLATFORM, SELLERS, Route

OWN_SELLER = {"operator_admin"}


def prepare(scene):
    scene.project = create_project(
        actor=scene.gas.exit,
        point=scene.gas.point,
        operator=None,
        name="Loop",
        first_year=2030,
        years=1,
        opens_at=time.now() + timedelta(days=300),
        timing=ROUNDS,
    )


def project(scene):
    return [scene.project.pk]


def level(scene):
    return [scene.project.pk, 1]


ROUTES = [
    Route("projects", "GET", EVERYBODY),
    Route("project-new", "GET POST", PLATFORM | SELLERS),
    Route("project", "GET", EVERYBODY, project),
    Route("level", "GET", EVERYBODY, level),
    Route("level-offer", "GET POST", OWN_SELLER, level),
    Route("level-conditions", "GET POST", BIDDERS, level),
    Route("level-decide", "GET POST", OWN_SELLER, lambda scene: [*level(scene), "approve"]),
    Route("api-projects", "GET", EVERYBODY),
    Route("api-projects", "POST", PLATFORM | SELLERS),
    Route("api-project", "GET", EVERYBODY, project),
    Route("api-level", "GET", EVERYBODY, level),
    Route("api-level-offer", "PATCH", OWN_SELLER, level),
    Route("api-level-conditions", "GET", FOLLOWERS, level),
    Route("api-level-conditions", "PUT", BIDDERS, level),
    Route("api-level-decision", "POST", OWN_SELLER, level),
]
