"""A week across the October clock change, in which nobody creates an auction."""

from collections import Counter
from datetime import UTC, date, timedelta
from decimal import Decimal

from django.core.management import call_command

from auctions.curtailment.operations import curtail
from auctions.lifecycle.models import Auction
from auctions.lifecycle.operations import cancel
from auctions.results.models import Allocation
from tests.auctions.calendar.helpers import auction, default_bids, local, nominate, product

WEEK = [date(2027, 10, 28) + timedelta(days=n) for n in range(7)]
LONG_DAY = date(2027, 10, 31)


def test_a_week_across_the_clock_change_runs_from_the_calendar_alone(world):
    world.clock.set(local("2027-10-27 12:00"))
    high, low, early = (world.bidder(name, country="CH") for name in ("High", "Low", "Early"))
    days = {"first_date": WEEK[0], "last_date": WEEK[-1]}
    for border in (world.border, world.reverse_border):
        product(world, "id1", border=border, standing_offer=100, **days)
        product(world, "id2", border=border, standing_ntc=150, **days)
        for key, slots in (("I-ID1", 96), ("I-ID2", 48)):
            for actor, price, mw in ((high, "10.00", 60), (low, "4.00", 100)):
                bids = [(slot, price, mw) for slot in range(1, slots + 1)]
                default_bids(world, actor, *bids, product=key, border=border)

    for day in WEEK:
        eve = day - timedelta(days=1)
        world.clock.run(local(f"{eve} 12:00"))
        if day == WEEK[1]:
            world.bid(early, auction(f"CH-IT-I-ID1 {day:%y%m%d}"), (1, "20.00", 100))
        world.clock.run(local(f"{eve} 16:00"))
        world.clock.run(local(f"{eve} 16:30"))
        if day == WEEK[2]:
            cancel(actor=world.operator, auction=auction("IT-CH-I-ID1 271030"), reason="Wrong NTC")
        if day == LONG_DAY:
            nominate(high, world.border, day, dict.fromkeys(range(1, 101), 60))
            second_two_oclock = local(f"{day} 00:00").astimezone(UTC) + timedelta(hours=3)
            curtail(
                actor=world.operator,
                border=world.border,
                start=second_two_oclock,
                end=second_two_oclock + timedelta(hours=1),
                remaining=50,
                reason="A line tripped",
            )
        world.clock.run(local(f"{day} 09:00"))
        world.clock.run(local(f"{day} 09:30"))

    assert Counter(Auction.objects.values_list("status", flat=True)) == {
        "closed": 27,
        "cancelled": 1,
    }
    long_day = auction("CH-IT-I-ID1 271031")
    won = Allocation.objects.get(auction=long_day, organisation=high.organisation)
    assert (won.quantities, won.due) == ([60] * 100, 60 * 25 * 4)
    # ID2 sells the NTC less ID1's rights, and gains what is nominated the other way.
    assert auction("CH-IT-I-ID2 271031").offered == [50] * 48
    assert auction("IT-CH-I-ID2 271031").offered == [110] * 48
    assert auction("IT-CH-I-ID2 271030").offered == [150] * 48  # its ID1 was cancelled
    assert world.position(early).unbilled == Decimal("500.00")

    # Low wins 40 MW at 4.00 in each ID1. In ID2 its 100 MW exceed an offer of 50, and are trimmed.
    id1_hours = 2 * (7 * 24 + 1) - 24 - Decimal("0.25")  # less the cancelled day and Early's slot
    in_id2, repaid = (50 + 90) * 12 * 4, 20 * 4
    assert world.position(low).unbilled == 40 * 4 * id1_hours + in_id2 - repaid
    assert world.position(low).held == 0
    call_command("verify")  # exits on a difference
