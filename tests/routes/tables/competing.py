from auctions.competing.models import Competition
from auctions.competing.operations import match_points
from tests.routes import EVERYBODY, PLATFORM, SELLERS, Route

SIDE_ONE = PLATFORM | {"operator_admin"}


def prepare(scene):
    points = [scene.gas.new_point("EAST"), scene.gas.new_point("WEST")]
    scene.matching = match_points(
        actor=scene.gas.exit, points=points, name="Fork", runtime="daily", shared=10
    )
    scene.gas.auction(point=points[0])


def matching(scene):
    return [scene.matching.pk]


def competition(scene):
    return [Competition.objects.get().pk]


ROUTES = [
    Route("matchings", "GET", EVERYBODY),
    Route("matching-new", "GET POST", PLATFORM | SELLERS),
    Route("matching", "GET", EVERYBODY, matching),
    Route("matching-edit", "GET POST", SIDE_ONE, matching),
    Route("competition", "GET", EVERYBODY, competition),
    Route("competition-edit", "GET POST", SIDE_ONE, competition),
    Route("api-matchings", "GET", EVERYBODY),
    Route("api-matchings", "POST", PLATFORM | SELLERS),
    Route("api-matching", "GET", EVERYBODY, matching),
    Route("api-matching", "PATCH", SIDE_ONE, matching),
    Route("api-competitions", "GET", EVERYBODY),
    Route("api-competition", "GET", EVERYBODY, competition),
    Route("api-competition", "PATCH", SIDE_ONE, competition),
]
