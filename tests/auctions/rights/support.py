from datetime import UTC, date, datetime, timedelta

from auctions.curtailment.operations import curtail
from auctions.rights import ledger, operations, queries, timeline
from auctions.rights.days import BorderDay

DAY = date(2027, 1, 12)  # the world's tomorrow
MIDNIGHT = datetime(2027, 1, 11, 23, tzinfo=UTC)
ADDRESS = "ch-it-intraday/CH-IT/2027-01-12/"


def at(quarter):
    return MIDNIGHT + timedelta(minutes=15 * quarter)


def sell(world, price, shares, *, slots=1, start=None, border=None):
    """A closed auction in which each actor of `shares` buys its MW in every slot at `price`."""
    if not hasattr(world, "outbid"):
        world.outbid = world.bidder("Outbid Trader")
    auction = world.auction([sum(shares.values())] * slots, start=start, border=border)
    for actor, megawatts in shares.items():
        world.bid(actor, auction, *((slot + 1, price, megawatts) for slot in range(slots)))
    world.bid(world.outbid, auction, *((slot + 1, "0.00", 1) for slot in range(slots)))
    return world.close(auction)


def held(world, actor, quarters=1):
    runs = ledger.held(actor.organisation_id, world.border.place_key, at(0), at(quarters))
    return timeline.by_quarter(runs, at(0), at(quarters))


def whole_day(*first):
    return [*first, *[0] * (96 - len(first))]


def nominate(world, actor, *first, **options):
    return operations.nominate(
        actor=actor, border=world.border, day=DAY, quantities=whole_day(*first), **options
    )


def nominated(world, actor, quarters=1):
    standing = queries.versions(actor.organisation, BorderDay(world.border, DAY)).first()
    return standing.quarters[:quarters]


def cut_to(world, remaining, *, first=0, slots=1, **options):
    return curtail(
        **{"actor": world.operator, "reason": "A line has tripped.", **options},
        border=world.border,
        start=at(first),
        end=at(first + slots),
        remaining=remaining,
    )
