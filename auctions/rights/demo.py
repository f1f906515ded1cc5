"""Rights for tomorrow: two rivals have nominated theirs, and the first bidder has yet to."""

import random
from datetime import timedelta

from auctions.bidding.operations import submit_bids
from auctions.lifecycle import transitions
from auctions.lifecycle.operations import create_auction
from auctions.network.models import Border
from auctions.rights import operations, queries
from auctions.rights.days import BorderDay, day_of
from participants.organisations.models import Membership
from portal import periods, time
from portal.demo.dataset import Demo
from portal.money import from_cents

OFFERED = 120
RULES = "Needs a balance group contract in Switzerland and a dispatching contract in Italy."


def found(demo: Demo) -> None:
    for border in Border.objects.filter(market=demo.market, code__in=["CH-IT", "IT-CH"]):
        operations.set_deadline(actor=demo.operator, border=border, lead_minutes=60, rules=RULES)


def history(demo: Demo) -> None:
    border = Border.objects.get(market=demo.market, code="IT-CH")
    where = BorderDay(border, day_of(demo.now, demo.market) + periods.DAY)
    rivals, opens_at = demo.rivals[:2], demo.now.replace(second=0, microsecond=0)
    opens_at -= timedelta(hours=2)
    with time.frozen(opens_at):
        auction = create_auction(
            actor=demo.operator,
            border=border,
            period_start=where.bounds[0],
            period_end=where.bounds[1],
            opens_at=opens_at,
            closes_at=opens_at + timedelta(minutes=30),
            offered=[OFFERED] * len(where.slots),
        )
        for bidder in [*rivals, *demo.bidders[:1]]:
            dice = random.Random(bidder.organisation.name)
            blocks = [(dice.randrange(200, 900), dice.randint(45, 55)) for _block in range(9)]
            entries = [
                {"slot": slot.number, "price": from_cents(cents), "quantity": megawatts}
                for slot in where.slots
                for cents, megawatts in [blocks[(slot.number - 1) // 12]]
            ]
            submit_bids(actor=bidder, auction=auction, entries=entries)
    with time.frozen(auction.closes_at + timedelta(seconds=1)):
        transitions.advance()
        for rival in rivals:
            nominate_most(rival, where)


def nominate_most(holder: Membership, where: BorderDay) -> None:
    standing = queries.standing(holder.organisation, where, time.now())
    if standing.held:
        quantities = [each.held * 9 // 10 if each.is_open else None for each in standing.slots]
        operations.nominate(actor=holder, border=where.border, day=where.day, quantities=quantities)
