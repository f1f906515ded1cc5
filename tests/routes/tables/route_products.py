from datetime import timedelta

from auctions.mechanisms.gas_calendar import year_period
from auctions.route_products.operations import Leg, create_route
from portal import time
from tests.gas import ROUNDS
from tests.routes import EVERYBODY, OPERATORS, OTHER_OPERATOR, PLATFORM, SELLERS, Route


def prepare(scene):
    start, end = year_period(2030)
    scene.gas_route = create_route(
        actor=scene.gas.exit,
        legs=[Leg(scene.gas.point, "bundled"), Leg(scene.gas.new_point("ONWARD"), "exit")],
        mechanism="ascending_clock",
        period_start=start,
        period_end=end,
        opens_at=time.now() + timedelta(days=300),
        timing=ROUNDS,
    )


def offer(scene):
    return [scene.gas_route.code, "ONWARD"]


ROUTES = [
    Route("gas-routes", "GET", EVERYBODY),
    Route("gas-route-new", "GET POST", PLATFORM | SELLERS),
    Route("gas-route-offer", "GET POST", SELLERS, offer, {OTHER_OPERATOR}),
    Route("api-gas-routes", "GET", EVERYBODY),
    Route("api-gas-routes", "POST", PLATFORM | SELLERS),
    Route("api-gas-route-offer", "GET", OPERATORS, offer, {OTHER_OPERATOR}),
    Route("api-gas-route-offer", "PATCH", SELLERS, offer, {OTHER_OPERATOR}),
]
