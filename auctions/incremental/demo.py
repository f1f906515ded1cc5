"""An expansion whose two levels await the operators' decision, and an open season to bid in."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from auctions.gas import demo as gas
from auctions.gas.models import Mechanism
from auctions.gas_bids.operations import submit
from auctions.gas_bids.submissions import Submission
from auctions.incremental import operations
from auctions.incremental.models import Project
from auctions.lifecycle import transitions
from auctions.mechanisms.gas_calendar import gas_year
from portal import time
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    times, point = gas.open_for_two_days(demo), gas.new_point(demo, 211, "Long Meadow")
    common: dict[str, Any] = {
        "point": point,
        "first_year": gas_year(demo.now.date()) + 3,
        "years": 2,
    }
    yesterday = times["opens_at"] - timedelta(days=1)
    steps = {"large_step": Decimal("0.1"), "small_step": Decimal("0.02")}
    expansion = _project(
        [
            {"capacity": 200_000, "reserve_price": Decimal("2.4"), **steps},
            {"capacity": 400_000, "reserve_price": Decimal("2.1"), **steps},
        ],
        name="Long Meadow expansion",
        opens_at=yesterday,
        timing=gas.PRACTICE_ROUNDS,
        **common,
    )
    with time.frozen(yesterday):
        transitions.advance()
        auctions = [auction for level in expansion.levels.all() for auction in level.auctions]
        for rival in demo.rivals[:2]:
            submit(
                actor=rival, submissions=[Submission(a, [{"quantity": 95_000}]) for a in auctions]
            )
    _project(
        [{"capacity": 150_000, "reserve_price": Decimal("1.8")}],
        name="Long Meadow compressor",
        kind=Project.Kind.OPEN_SEASON,
        mechanism=Mechanism.UNIFORM_PRICE,
        takes_conditions=True,
        **common,
        **times,
    )
    transitions.advance()


def _project(levels: list[dict[str, Any]], *, opens_at: datetime, **terms: Any) -> Project:
    sellers = gas.operators()
    with time.frozen(opens_at - gas.LEAD):
        project = operations.create_project(
            actor=sellers[0], operator=None, level_count=len(levels), opens_at=opens_at, **terms
        )
        for level, figures in zip(project.levels.all(), levels, strict=True):
            for seller in sellers:
                operations.offer_level(actor=seller, level=level, **figures)
    return project
