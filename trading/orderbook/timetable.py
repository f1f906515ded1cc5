"""The sessions that a venue's timetable calls for (Rule 18 leaves their hours to the market)."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import count, islice
from typing import NamedTuple

import holidays

from portal import periods
from trading.mechanisms import products
from trading.orderbook.models import Venue


class Plan(NamedTuple):
    trading_date: date
    opens_at: datetime
    closes_at: datetime
    products: list[tuple[date, products.Profile]]


def plans(venue: Venue, now: datetime, *, after: date | None = None) -> Iterator[Plan]:
    """The sessions that have not ended by `now`, on trading days later than `after`."""
    if not venue.is_running:
        return
    zone = venue.market.zone
    closed = holidays.country_holidays(venue.market.holiday_country)
    first = now.astimezone(zone).date() - periods.DAY  # its session may run overnight
    first = max(first, after + periods.DAY) if after else first
    for day in _days_from(first):
        if day.isoweekday() not in venue.weekdays:
            continue
        if day in closed and not venue.trades_on_holidays:
            continue
        last_day = day if venue.closes > venue.opens else day + periods.DAY
        opens_at = periods.at(day, venue.opens, zone)
        closes_at = periods.at(last_day, venue.closes, zone)
        if closes_at > max(now, opens_at):  # a clock change can swallow a short session
            yield Plan(day, opens_at, closes_at, _products(day, closes_at, venue.days_ahead))


def _products(
    trading_date: date, closes_at: datetime, days: int
) -> list[tuple[date, products.Profile]]:
    """Nothing is traded once its delivery day has started."""
    ahead = (
        day
        for day in _days_from(trading_date)
        if products.delivery("baseload", day)[0] >= closes_at
    )
    return [(day, profile) for day in islice(ahead, days) for profile in products.profiles(day)]


def _days_from(first: date) -> Iterator[date]:
    return (first + offset * periods.DAY for offset in count())
