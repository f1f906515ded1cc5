from decimal import Decimal

from auctions.mechanisms.gas_calendar.days import day_period, gas_day
from tests.routes import EVERYBODY, MEMBERS, OUTSIDERS, PLATFORM, SELLERS, Route
from trading.congestion.buy_backs import operations as buy_backs
from trading.congestion.surrenders import operations as surrenders


def prepare(scene):
    scene.surrender = surrenders.submit(actor=scene.actors["surrender"], **scene.block)
    scene.buy_back = buy_backs.call(
        actor=scene.world.operator,
        reserve_price=Decimal(1),
        maximum_price=Decimal(2),
        minutes=24 * 60,
        **scene.block | day_period(gas_day(scene.block["start"]))._asdict(),
    )
    bidder = scene.actors["buy_back"]
    buy_backs.bid(actor=bidder, buy_back=scene.buy_back, quantity=1, premium=Decimal(1))


def surrender(scene):
    return [scene.surrender.pk]


def buy_back(scene):
    return [scene.buy_back.pk]


ROUTES = [
    Route("surrender-new", "GET POST", {"surrender"}),
    Route("api-surrenders", "POST", {"surrender"}),
    Route("buy-back-new", "GET POST", SELLERS),
    Route("api-buy-backs", "POST", SELLERS),
    Route("buy-back-bid", "GET POST", {"buy_back"}, buy_back),
    Route("buy-back-withdraw", "GET POST", {"buy_back"}, buy_back),
    Route("api-buy-back-bid", "GET PUT DELETE", {"buy_back"}, buy_back),
    Route("api-buy-back-book", "GET", MEMBERS, buy_back, OUTSIDERS | PLATFORM),
    Route("api-buy-back-awards", "GET", MEMBERS, buy_back),
    *(
        route
        for api, acts in (("", "GET POST"), ("api-", "POST"))
        for route in (
            Route(f"{api}surrenders", "GET", MEMBERS),
            Route(f"{api}surrender", "GET", MEMBERS, surrender, OUTSIDERS),
            Route(f"{api}surrender-withdraw", acts, {"surrender"}, surrender),
            Route(f"{api}surrender-approve", acts, SELLERS, surrender, OUTSIDERS),
            Route(f"{api}surrender-reject", acts, SELLERS, surrender, OUTSIDERS),
            Route(f"{api}buy-backs", "GET", EVERYBODY),
            Route(f"{api}buy-back", "GET", EVERYBODY, buy_back),
            Route(f"{api}buy-back-cancel", acts, SELLERS, buy_back, OUTSIDERS),
        )
    ),
]
