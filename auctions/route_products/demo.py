"""An open route through Riverbend: in by a bundle in two currencies, and out unbundled."""

from decimal import Decimal

from auctions.gas import demo as gas
from auctions.gas import offers
from auctions.gas.models import Mechanism
from auctions.lifecycle import transitions
from auctions.points.models import Point
from auctions.route_products.operations import Leg, create_route
from portal import time
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    sellers, times = gas.operators(), gas.open_for_two_days(demo)
    harbour = gas.new_point(
        demo,
        231,
        "Harbour Gate",
        from_area="Riverbend",
        to_area="Harbour",
        exit_operator=sellers[1].organisation,
        entry_operator=None,
    )
    with time.frozen(times["opens_at"] - gas.LEAD):
        route = create_route(
            actor=sellers[1],
            legs=[Leg(Point.objects.get(code="MILL-FORD"), "bundled"), Leg(harbour, "exit")],
            mechanism=Mechanism.UNIFORM_PRICE,
            **gas.coming_week(demo),
            **times,
        )
        for seller in sellers:
            own = [offer for offer in route.gas.offers if offer.operator == seller.organisation]
            figures = {"capacity": 30_000, "reserve_price": Decimal("0.08")}
            offers.enter_offers(actor=seller, rows=[{"auction": o.key, **figures} for o in own])
    transitions.advance()
