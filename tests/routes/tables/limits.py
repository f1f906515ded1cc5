from decimal import Decimal

from auctions.limits import locking, operations
from auctions.points.operations import create_point
from tests.routes import FOLLOWERS, OPERATORS, OTHER_OPERATOR, OUTSIDERS, PLATFORM, Route

SIDES = OPERATORS | FOLLOWERS


def prepare(scene):
    world, user = scene.world, scene.trader.organisation
    scene.limited_point = create_point(
        actor=world.admin,
        market=world.market,
        code="LIMITED",
        name="Limited",
        eic="10YCH-SWISSGRIDZ",
        from_area="Here",
        to_area="There",
        exit_operator=world.operator.organisation,
    )
    scene.limit = operations.grant(actor=world.operator, organisation=user, amount=Decimal(500))
    amount = locking.Amount(world.operator.organisation_id, Decimal(70), "EUR")
    locking.set_lock(user.pk, "OPEN-1", [amount])
    where = {"actor": world.operator, "place_key": scene.limited_point.place_key, "quantity": 5}
    scene.capacity_limit = operations.set_capacity_limit(**where, organisation=user)
    scene.unbundled_limit = operations.set_unbundled_limit(**where, gas_year=2027)


def limit(scene):
    return [scene.limit.pk]


def capacity(scene):
    return [scene.capacity_limit.pk]


def unbundled(scene):
    return [scene.unbundled_limit.pk]


ROUTES = [
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}limits", "GET", SIDES | PLATFORM),
            Route(f"{api}limits-template", "GET", OPERATORS),
            Route(f"{api}multipliers", "GET", SIDES),
            Route(f"{api}capacity-limits", "GET", SIDES),
            Route(f"{api}unbundled-limits", "GET", OPERATORS),
        )
    ),
    Route("limit", "GET", SIDES, limit, OUTSIDERS),
    Route("limit-set", "GET POST", OPERATORS),
    Route("limits-upload", "GET POST", OPERATORS),
    Route("limit-change", "GET POST", OPERATORS, limit, {OTHER_OPERATOR}),
    Route("limit-release", "GET POST", OPERATORS, limit, {OTHER_OPERATOR}),
    Route("multipliers-set", "GET POST", OPERATORS),
    Route("capacity-limit-set", "GET POST", OPERATORS),
    Route("capacity-limit-lift", "GET POST", OPERATORS, capacity, {OTHER_OPERATOR}),
    Route("unbundled-limit-set", "GET POST", OPERATORS),
    Route("unbundled-limit-lift", "GET POST", OPERATORS, unbundled, {OTHER_OPERATOR}),
    Route("api-limits", "POST", OPERATORS),
    Route("api-limit", "GET", SIDES | PLATFORM, limit, OUTSIDERS),
    Route("api-limit-locks", "GET", SIDES, limit, OUTSIDERS),
    Route("api-limit-trail", "GET", SIDES, limit, OUTSIDERS),
    Route("api-limit-release", "POST", OPERATORS, limit, {OTHER_OPERATOR}),
    Route("api-multipliers", "PATCH", OPERATORS),
    Route("api-capacity-limits", "POST", OPERATORS),
    Route("api-capacity-limit", "DELETE", OPERATORS, capacity, {OTHER_OPERATOR}),
    Route("api-unbundled-limits", "POST", OPERATORS),
    Route("api-unbundled-limit", "DELETE", OPERATORS, unbundled, {OTHER_OPERATOR}),
]
