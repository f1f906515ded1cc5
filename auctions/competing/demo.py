"""Two open auctions at the two arms of a fork, which cannot both be filled."""

from decimal import Decimal

from auctions.competing.operations import match_points
from auctions.gas import creation, offers
from auctions.gas import demo as gas
from auctions.gas.models import Mechanism, Runtime
from auctions.gas_bids.operations import submit
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle import transitions
from portal import time
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    sellers, times = gas.operators(), gas.open_for_two_days(demo)
    points = [gas.new_point(demo, 181, "East Fork"), gas.new_point(demo, 182, "West Fork")]
    with time.frozen(times["opens_at"] - gas.LEAD):
        match_points(
            actor=sellers[0], points=points, name="The Fork", runtime=Runtime.FREE, shared=60_000
        )
        auctions = [
            creation.create_auction(
                actor=sellers[0],
                point=point,
                operator=None,
                mechanism=Mechanism.UNIFORM_PRICE,
                **gas.coming_week(demo),
                **times,
            )
            for point in points
        ]
        figures = {"capacity": 50_000, "reserve_price": Decimal("0.06")}
        for seller in sellers:
            offers.enter_offers(
                actor=seller, rows=[{"auction": a.code, **figures} for a in auctions]
            )
    transitions.advance()
    for rival, auction, premium in zip(demo.rivals, auctions, ("0.03", "0.02"), strict=False):
        submit(
            actor=rival,
            submissions=[Submission(auction, [{"quantity": 40_000, "premium": premium}])],
        )
