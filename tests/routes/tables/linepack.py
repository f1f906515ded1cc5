from decimal import Decimal

from tests.routes import BIDDERS, EVERYBODY, MEMBERS, NETWORK_USERS, OUTSIDERS, SELLERS, Route
from trading.linepack import operations, queries
from trading.linepack.allocating import Figures, Inputs, allocate


def prepare(scene):
    operator, trader = scene.world.operator, scene.trader
    operations.set_service(actor=operator)
    asked = operations.request(actor=trader, operator=operator.organisation, percent=Decimal(50))
    scene.subscription = operations.approve(actor=operator, subscription=asked)
    users = [Figures(trader.organisation.eic, 10, 0, 5)]
    inputs = Inputs(queries.today(), 5, Decimal(0), Decimal(0), users)
    scene.linepack_day = allocate(actor=operator, inputs=inputs)


def subscription(scene):
    return [scene.subscription.pk]


ROUTES = [
    Route("linepack-service", "GET POST", SELLERS),
    Route("linepack-request", "GET POST", BIDDERS),
    Route("linepack-upload", "GET POST", SELLERS),
    Route("linepack-template", "GET", SELLERS),
    Route("linepack-day", "GET", MEMBERS, lambda s: [s.linepack_day.pk], OUTSIDERS | NETWORK_USERS),
    Route("linepack-report", "GET", MEMBERS),
    Route("api-linepack-services", "GET", EVERYBODY),
    Route("api-linepack-services", "PUT", SELLERS),
    Route("api-linepack", "POST", BIDDERS),
    Route("api-linepack-days", "POST", SELLERS),
    Route("api-linepack-file", "GET POST", SELLERS),
    Route("api-linepack-report", "GET", MEMBERS, lambda scene: [2027, 1]),
    *(
        route
        for api, acts in (("", "GET POST"), ("api-", "POST"))
        for route in (
            Route(f"{api}linepack", "GET", MEMBERS),
            Route(f"{api}linepack-days", "GET", MEMBERS),
            Route(f"{api}linepack-allocations", "GET", MEMBERS),
            Route(f"{api}linepack-subscription", "GET", MEMBERS, subscription, OUTSIDERS),
            Route(f"{api}linepack-proportion", acts, BIDDERS, subscription, OUTSIDERS),
            Route(f"{api}linepack-approve", acts, SELLERS, subscription, OUTSIDERS),
            Route(f"{api}linepack-refuse", acts, SELLERS, subscription, OUTSIDERS),
        )
    ),
]
