"""An evening last month on which nominated rights were curtailed. The invoices net it."""

from datetime import time as clock_time
from datetime import timedelta

from auctions.curtailment.operations import curtail
from auctions.lifecycle.queries import auctions
from auctions.rights.days import BorderDay, day_of
from auctions.rights.demo import nominate_most
from portal import periods, time
from portal.demo.dataset import Demo


def history(demo: Demo) -> None:
    zone = demo.market.zone
    month = periods.month_of(demo.now.astimezone(zone).date())
    past = auctions().filter(
        market=demo.market,
        border__code="CH-IT",
        is_base=False,
        period_end__lte=periods.at(month, clock_time(0), zone),
    )
    auction = past.filter(result__winners__gt=1).latest("period_start")
    where = BorderDay(auction.border, day_of(auction.period_start, demo.market))
    with time.frozen(auction.closes_at + timedelta(hours=1)):
        for holder in [*demo.rivals, *demo.bidders[:1]]:
            nominate_most(holder, where)
    start = periods.at(where.day, clock_time(18), zone)
    with time.frozen(start - timedelta(minutes=20)):
        curtail(
            actor=demo.operator,
            border=auction.border,
            start=start,
            end=start + timedelta(hours=2),
            remaining=120,
            reason="A 380 kV line has tripped in a storm, and is being inspected.",
        )
