from auctions.comfort.models import today
from auctions.comfort.operations import define
from tests.routes import BIDDERS, FOLLOWERS, OUTSIDERS, Route


def prepare(scene):
    scene.comfort = define(
        actor=scene.trader,
        point=scene.gas.point,
        mechanism="uniform_price",
        runtime="within_day",
        valid_from_date=today(),
        valid_until_date=today().replace(year=today().year + 1, day=1),
        entries=[{"quantity": 5, "premium": "53.5432"}],
    )
    scene.secrets.append("53.5432")


def own(scene):
    return [scene.comfort.pk]


ROUTES = [
    Route("comfort-bids", "GET", FOLLOWERS),
    Route("comfort-new", "GET POST", BIDDERS),
    Route("comfort-bid", "GET", FOLLOWERS, own, OUTSIDERS),
    Route("comfort-bid", "POST", BIDDERS, own, OUTSIDERS),
    Route("comfort-edit", "GET POST", BIDDERS, own, OUTSIDERS),
    Route("comfort-copy", "GET POST", BIDDERS, own, OUTSIDERS),
    Route("comfort-delete", "GET POST", BIDDERS, own, OUTSIDERS),
    Route("comfort-switch", "POST", BIDDERS, own, OUTSIDERS),
    Route("api-comfort-bids", "GET", FOLLOWERS),
    Route("api-comfort-bids", "POST", BIDDERS),
    Route("api-comfort-bid", "GET", FOLLOWERS, own, OUTSIDERS),
    Route("api-comfort-bid", "PATCH DELETE", BIDDERS, own, OUTSIDERS),
    Route("api-comfort-copy", "POST", BIDDERS, own, OUTSIDERS),
    Route("api-comfort-activate", "POST", BIDDERS, own, OUTSIDERS),
    Route("api-comfort-passivate", "POST", BIDDERS, own, OUTSIDERS),
]
