"""Financial limits for the demo's bidders, two open gas auctions, and the simulated rivals."""

import random
from contextlib import suppress
from decimal import Decimal

from auctions.gas import creation, offers
from auctions.gas.demo import LEAD, PRACTICE_POINT, coming_week, open_for_two_days, operators
from auctions.gas.models import Mechanism, Runtime
from auctions.gas_bids import operations, queries
from auctions.gas_bids.lines import Entry
from auctions.gas_bids.models import GasBidSet
from auctions.gas_bids.standing import Standing, standing_in
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.limits.locking import Trail
from auctions.limits.models import FinancialLimit, Step
from auctions.points.models import Point
from participants import demo as companies
from participants.organisations.models import Membership
from portal import time
from portal.demo.dataset import Demo
from portal.errors import Refusal

LIMIT = Decimal(100_000_000)
# What rivals win stays locked, and they win in one practice auction after another.
RIVALS_LIMIT = 1000 * LIMIT


def welcome(demo: Demo, actor: Membership) -> None:
    # Not by `grant`: its notices for each of hundreds of bidders would slow the start.
    (first, second), trail = operators(), Trail([])
    limits = FinancialLimit.objects.bulk_create(
        FinancialLimit(
            organisation=actor.organisation,
            operator=operator.organisation,
            parties=[actor.organisation_id, operator.organisation_id],
            amount=RIVALS_LIMIT if actor in demo.rivals else LIMIT,
            currency=currency,
            set_at=trail.at,
        )
        for operator, currency in ((first, "EUR"), (second, "EUR"), (second, "CHF"))
    )
    for limit in limits:
        trail.note(limit, Step.Kind.GRANTED, limit.amount)
    trail.save()


def today(demo: Demo) -> None:
    priced = _open_for_two_days(demo, Mechanism.UNIFORM_PRICE, operators()[0])
    shared = _open_for_two_days(demo, Mechanism.PRO_RATA, operators()[1])
    transitions.advance()
    for number, rival in enumerate(demo.rivals[:2], 1):
        bid: Entry = {"quantity": 15_000, "premium": Decimal(number) / 100}
        batch = [Submission(priced, [bid]), Submission(shared, [{"quantity": 15_000}])]
        operations.submit(actor=rival, submissions=batch)


def _open_for_two_days(demo: Demo, mechanism: str, seller: Membership) -> Auction:
    times = open_for_two_days(demo)
    with time.frozen(times["opens_at"] - LEAD):
        auction = creation.create_auction(
            actor=seller,
            point=Point.objects.get(code=PRACTICE_POINT),
            operator=seller.organisation,
            mechanism=mechanism,
            runtime=Runtime.FREE,
            **coming_week(demo),
            **times,
        )
        row = {"auction": auction.code, "capacity": 25_000, "reserve_price": Decimal("0.12")}
        offers.enter_offers(actor=seller, rows=[row])
    return auction


def let_rivals_bid() -> None:
    """Once in each round of a practice clock. A duty of the clock."""
    practice = queries.open_auctions().filter(is_practice=True, mechanism=Mechanism.ASCENDING_CLOCK)
    for auction in practice:
        placed = GasBidSet.objects.filter(auction=auction, round=auction.round)
        done = set(placed.values_list("organisation", flat=True))
        for rival in companies.rivals():
            if rival.organisation_id in done:
                continue
            standing = standing_in(rival.organisation, auction)
            bid = Submission(auction, [{"quantity": _wanted(standing)}], round=auction.round)
            # Visitors may have suspended a rival, or taken its limit away. It then withdraws.
            for attempt in (bid, Submission(auction, [])):
                with suppress(Refusal):
                    operations.submit(actor=rival, submissions=[attempt])
                    break


def _wanted(standing: Standing) -> int:
    """About a third of the offer at the reserve price, falling to nothing in some large steps."""
    gas, allowed = standing.gas, standing.allowed
    dice = random.Random(f"{standing.auction.code} {standing.organisation.name}")
    percent, patience = dice.randint(30, 38), dice.randint(6, 9)
    steps = standing.upcoming.premium / (gas.large_step or 1)
    wanted = round(int(gas.offered * percent * (1 - steps / patience)) // 100, -2)
    return max(allowed.least, min(wanted, allowed.most))
