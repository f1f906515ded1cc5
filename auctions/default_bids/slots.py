"""Between default bids' clock times and an auction's slots."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from auctions.default_bids.models import DefaultBids, DefaultBidSet
from auctions.lifecycle.models import Auction, horizon_days
from auctions.lifecycle.specification import slot_count
from auctions.mechanisms.explicit import Bid
from portal import periods

FILE_CODE = "DEFAULT-BIDS"


def sample_auction(defaults: DefaultBids, now: datetime) -> Auction:
    """An unsaved auction with no clock change, whose slots and rules the default bids have."""
    market = defaults.border.market
    zone, starts = market.zone, market.day_start
    day = horizon_days(defaults.horizon, periods.day_of(now, zone, starts=starts))[1]
    if slot_count(*periods.day_bounds(day, zone, starts=starts), 60) != 24:
        day += periods.DAY
    first, after = horizon_days(defaults.horizon, day)
    start = periods.at_minute(first, defaults.first_minute, zone, starts=starts)
    end = periods.at_minute(after - periods.DAY, defaults.last_minute, zone, starts=starts)
    minutes = slot_count(start, end, 1) if defaults.is_base else defaults.slot_minutes
    return Auction(
        code=FILE_CODE,
        market=market,
        border=defaults.border,
        is_base=defaults.is_base,
        period_start=start,
        period_end=end,
        slot_minutes=minutes,
        offered=[0] * slot_count(start, end, minutes),
        specification_version=0,
        bids_per_slot=market.bids_per_slot,
        distinct_prices=market.distinct_prices,
        obligation_order=market.obligation_order,
        closes_at=start,
    )


def bids_for(bid_set: DefaultBidSet, auction: Auction) -> Iterator[Bid]:
    """Each slot takes the bids of its time on the clock, so a repeated hour takes them twice."""
    defaults, starts = bid_set.default_bids, auction.market.day_start
    if defaults.is_base != auction.is_base:
        return
    by_slot: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, price, quantity in bid_set.bids:
        by_slot[number].append((price, quantity))
    for slot in auction.slots:
        if not defaults.covers(periods.day_of(slot.start, auction.zone, starts=starts)):
            continue
        index = 0
        if not auction.is_base:
            minute = periods.clock_minute(slot.start.astimezone(auction.zone).time(), starts=starts)
            index, into = divmod(minute - defaults.first_minute, defaults.slot_minutes)
            if into + auction.slot_minutes > defaults.slot_minutes:
                continue  # the market's slots have grown since: no bid was made for this one
        yield from ((slot.number, price, quantity) for price, quantity in by_slot[index + 1])


def within_rules(bids: list[Bid], auction: Auction) -> list[Bid]:
    """Without the weakest of those that break a bid rule which the market has tightened since."""
    prices: defaultdict[int, list[int]] = defaultdict(list)
    kept = []
    for index in sorted(range(len(bids)), key=lambda i: (-bids[i][1] * bids[i][2], -bids[i][1])):
        slot, price, _quantity = bids[index]
        repeats = auction.distinct_prices and price in prices[slot]
        if not repeats and len(prices[slot]) < auction.bids_per_slot:
            prices[slot].append(price)
            kept.append(index)
    return [bids[index] for index in sorted(kept)]
