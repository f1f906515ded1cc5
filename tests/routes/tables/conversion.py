from tests.routes import BIDDERS, MEMBERS, OPERATORS, OUTSIDERS, PLATFORM, SELLERS, Route
from trading.conversion import operations


def prepare(scene):
    operator = scene.gas.exit
    operations.set_policy(actor=operator, conversion_ex_ante=["daily"])
    scene.change_request = operations.submit(
        actor=scene.trader,
        kind="conversion",
        auction=scene.gas_open,
        contract="SEALED-CONTRACT",
        operator=operator.organisation,
        quantity=5,
    )
    scene.secrets.append("SEALED-CONTRACT")


def sealed(scene):
    return [scene.change_request.code]


ROUTES = [
    Route("change-auctions", "GET", BIDDERS, lambda scene: ["conversion"]),
    Route("change-new", "GET POST", BIDDERS, lambda scene: [scene.gas_open.code, "upgrade"]),
    Route("api-change-requests", "POST", BIDDERS),
    Route("change-policy", "GET POST", SELLERS),
    Route("api-change-policy", "GET", MEMBERS),
    Route("api-change-policy", "PATCH", SELLERS),
    *(
        route
        for api, acts in (("", "GET POST"), ("api-", "POST"))
        for route in (
            Route(f"{api}change-requests", "GET", MEMBERS),
            Route(f"{api}change-request", "GET", MEMBERS, sealed, OUTSIDERS | OPERATORS | PLATFORM),
            Route(f"{api}change-request-withdraw", acts, BIDDERS, sealed, OUTSIDERS),
            Route(f"{api}change-request-approve", acts, SELLERS, sealed, SELLERS),
            Route(f"{api}change-request-reject", acts, SELLERS, sealed, SELLERS),
        )
    ),
]
