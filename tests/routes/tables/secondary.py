from auctions.contracts.concluding import conclude
from auctions.contracts.terms import Grade
from tests.auctions.contracts.support import QUARTER, bid, sale
from tests.routes import (
    MEMBERS,
    OUTSIDERS,
    PLATFORM,
    RIVAL,
    SELLERS,
    Route,
)
from trading.secondary import operations


def prepare(scene):
    gas, trader = scene.gas, scene.trader
    point = gas.new_point("SECOND")
    conclude([sale(point, [(trader, [bid(100, "1", 100)])], reference="SECOND-1")])
    grade = Grade(tuple(point.operator_ids), "kWh/h")
    scene.block = {"point": point, "grade": grade, "quantity": 5, **QUARTER._asdict()}
    buyer = scene.world.colleague(gas.shipper("Counterparty"), "bilateral")
    offer = {"actor": scene.actors["bilateral"], "buyer": buyer.organisation, "kind": "use"}
    scene.offer = operations.offer(**offer, **scene.block)
    scene.transfer = operations.accept(
        actor=buyer, transfer=operations.offer(**offer, **scene.block)
    )
    scene.offer_to_trader = operations.offer(**offer, **scene.block)
    scene.offer_to_trader.seller, scene.offer_to_trader.buyer = (
        buyer.organisation,
        trader.organisation,
    )
    scene.offer_to_trader.save()


def made(scene):
    return [scene.offer.pk]


def received(scene):
    return [scene.offer_to_trader.pk]


def accepted(scene):
    return [scene.transfer.pk]


TRADER = {"bilateral", RIVAL}

ROUTES = [
    Route("transfer-new", "GET POST", {"bilateral"}),
    Route("transfer-sell", "GET POST", {"anonymous_market"}),
    Route("transfer-buy", "GET POST", {"anonymous_market"}),
    Route("api-transfers", "POST", {"bilateral"}),
    Route("api-transfer-board", "POST", {"anonymous_market"}),
    Route("transfer-policy", "GET POST", SELLERS),
    Route("api-transfer-policy", "GET PUT", SELLERS),
    *(
        route
        for api, acts in (("", "GET POST"), ("api-", "POST"))
        for route in (
            Route(f"{api}transfers", "GET", MEMBERS),
            Route(f"{api}transfer-board", "GET", MEMBERS),
            Route(f"{api}transfer-clearing", "GET", PLATFORM),
            Route(f"{api}transfer", "GET", MEMBERS, accepted, OUTSIDERS),
            Route(f"{api}transfer-withdraw", acts, TRADER, made, OUTSIDERS),
            Route(f"{api}transfer-accept", acts, TRADER, received, OUTSIDERS),
            Route(f"{api}transfer-decline", acts, TRADER, received, OUTSIDERS),
            Route(f"{api}transfer-approve", acts, SELLERS, accepted, OUTSIDERS),
            Route(f"{api}transfer-reject", acts, SELLERS, accepted, OUTSIDERS),
        )
    ),
]
