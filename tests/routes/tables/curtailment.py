from auctions.curtailment.operations import curtail
from tests.routes import EVERYBODY, PLATFORM, SELLERS, Route


def prepare(scene):
    auction = scene.closed
    scene.curtailment = curtail(
        actor=scene.world.operator,
        border=auction.border,
        start=auction.period_start,
        end=auction.period_end,
        remaining=99,
        reason="A line has tripped.",
    )


def number(scene):
    return [scene.curtailment.number]


ROUTES = [
    Route("curtailments", "GET", EVERYBODY),
    Route("curtailment-new", "GET POST", SELLERS | PLATFORM),
    Route("curtailment", "GET", EVERYBODY, number),
    Route("api-curtailments", "GET", EVERYBODY),
    Route("api-curtailments", "POST", SELLERS | PLATFORM),
    Route("api-curtailment-preview", "POST", SELLERS | PLATFORM),
    Route("api-curtailment", "GET", EVERYBODY, number),
]
