from auctions.gas.series import create_series
from tests.gas import Gas
from tests.routes import EVERYBODY, FOLLOWERS, OPERATORS, OTHER_OPERATOR, PLATFORM, SELLERS, Route

OWN_SELLER = {"operator_admin"}
ORGANISERS = PLATFORM | SELLERS


def prepare(scene):
    scene.gas = Gas(scene.world, exit=scene.world.operator)
    scene.gas.validate(scene.trader)
    scene.gas_open = scene.gas.auction("ascending_clock", bundled=True)
    scene.gas_series = create_series(
        actor=scene.world.admin, point=scene.gas.point, operator=None, runtime="monthly"
    )


def auction(scene):
    return [scene.gas_open.code]


def series(scene):
    return [scene.gas_series.pk]


def point(scene):
    return [scene.gas.point.code]


ROUTES = [
    Route("gas-auction-new", "GET POST", ORGANISERS),
    Route("gas-intervene", "GET POST", PLATFORM, lambda scene: [*auction(scene), "pause"]),
    Route("gas-offers", "GET POST", SELLERS),
    Route("gas-series-list", "GET", EVERYBODY),
    Route("gas-series-new", "GET POST", ORGANISERS),
    Route("gas-series", "GET", EVERYBODY, series),
    Route("gas-series-edit", "GET POST", PLATFORM | OWN_SELLER, series),
    Route("gas-standing", "GET POST", OWN_SELLER, series),
    Route("gas-moves", "GET", EVERYBODY),
    Route("gas-move-new", "GET POST", PLATFORM),
    Route("api-gas-auctions", "POST", ORGANISERS),
    Route("api-gas-intervene", "POST", PLATFORM, auction),
    Route("api-gas-parameters", "GET", OPERATORS, auction, {OTHER_OPERATOR}),
    Route("api-gas-offers", "GET", OPERATORS),
    Route("api-gas-offers", "PATCH", SELLERS),
    Route("api-gas-offer-file", "GET", OPERATORS),
    Route("api-gas-offer-file", "POST", SELLERS),
    Route("api-gas-series-list", "GET", EVERYBODY),
    Route("api-gas-series-list", "POST", ORGANISERS),
    Route("api-gas-series", "GET", EVERYBODY, series),
    Route("api-gas-series", "PATCH", PLATFORM | OWN_SELLER, series),
    Route("api-gas-standing", "GET PUT", OWN_SELLER, series),
    Route("api-gas-moves", "GET", EVERYBODY),
    Route("api-gas-moves", "POST", PLATFORM),
    Route("points", "GET", EVERYBODY),
    Route("point-new", "GET POST", PLATFORM),
    Route("points-import", "GET POST", PLATFORM),
    Route("point", "GET", EVERYBODY, point),
    Route("point-edit", "GET POST", PLATFORM, point),
    Route("point-side", "GET POST", OWN_SELLER, point),
    Route("point-favourite", "POST", FOLLOWERS, point),
    Route("api-points", "GET", EVERYBODY),
    Route("api-points", "POST", PLATFORM),
    Route("api-points-import", "POST", PLATFORM),
    Route("api-favourites", "GET", FOLLOWERS),
    Route("api-point", "GET", EVERYBODY, point),
    Route("api-point", "PATCH", PLATFORM, point),
    Route("api-point-side", "PATCH", OWN_SELLER, point),
    Route("api-point-favourite", "PUT DELETE", FOLLOWERS, point),
]
