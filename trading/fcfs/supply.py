"""What is free for booking, and what it costs. Only totals leave this module."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auctions.contracts.terms import Grade
from auctions.gas.models import Runtime
from auctions.mechanisms.exact import EXACT
from auctions.mechanisms.gas_calendar import days
from auctions.mechanisms.gas_calendar.days import HOUR, Period, gas_day
from auctions.points.models import Point
from auctions.rights import timeline
from auctions.rights.timeline import Run
from portal import formats
from portal.errors import Invalid
from trading.conversion.rules import rank
from trading.fcfs.models import Booking, BookingPolicy, Line, Listing

MAX_PERIODS = 366
_PERIOD_AT: dict[str, Callable[[datetime], Period]] = {
    Runtime.YEARLY: lambda at: days.year_period(days.gas_year(gas_day(at))),
    Runtime.QUARTERLY: lambda at: days.quarter_period(gas_day(at)),
    Runtime.MONTHLY: lambda at: days.month_period(gas_day(at)),
    Runtime.DAILY: lambda at: days.day_period(gas_day(at)),
    Runtime.WITHIN_DAY: lambda at: Period(
        hour := at.replace(minute=0, second=0, microsecond=0), hour + HOUR
    ),
}


def periods(runtime: str, start: datetime, end: datetime) -> list[Period]:
    """The product's whole periods that make up the interval: hours, within the day."""
    if runtime not in _PERIOD_AT:
        raise Invalid.at("runtime", _("Choose one of: %s.") % ", ".join(_PERIOD_AT))
    start, end, period_at = start.astimezone(UTC), end.astimezone(UTC), _PERIOD_AT[runtime]
    if end <= start:
        raise Invalid.at("end", _("The period must end after it starts."))
    found = [period_at(start)]
    while found[-1].end < end:
        if len(found) == MAX_PERIODS:
            raise Invalid.at("end", _("Book at most %d periods at once.") % MAX_PERIODS)
        found.append(period_at(found[-1].end))
    if runtime == Runtime.WITHIN_DAY and end != days.day_period(gas_day(start)).end:
        raise Invalid.at("end", _("A within-day product runs to the end of its gas day."))
    message = _("This product is sold in whole periods, such as %s.")
    for field, instant, period in (("start", start, found[0]), ("end", end, found[-1])):
        if instant != getattr(period, field):
            raise Invalid.at(
                field, message % formats.period(*period, days.ZONE), code="not_standard"
            )
    return found


def listings_of(point: Point, grade: Grade, start: datetime, end: datetime) -> QuerySet[Listing]:
    """Those that touch the period, open or not."""
    return Listing.objects.filter(
        point=point,
        operator=grade.operator_ids[0],
        unit=grade.unit,
        is_firm=grade.is_firm,
        own_quality=grade.own_quality,
        start__lt=end,
        end__gt=start,
    ).order_by("start")


def booked(point: Point, grade: Grade, start: datetime, end: datetime) -> list[Run]:
    """By all companies together, through the whole period."""
    lines = Line.objects.filter(
        is_booked=True,
        is_firm=grade.is_firm,
        own_quality=grade.own_quality,
        booking__point=point,
        booking__operator=grade.operator_ids[0],
        booking__unit=grade.unit,
        booking__start__lt=end,
        booking__end__gt=start,
    )
    rows = lines.values_list("booking__start", "booking__end", "quantity")
    return timeline.total(map(Run._make, rows), start, end)


def free_in(listing: Listing) -> list[Run]:
    taken = booked(listing.point, listing.grade, listing.start, listing.end)
    return [run._replace(quantity=listing.capacity - run.quantity) for run in taken]


class Supply(NamedTuple):
    """Of one grade, for one request."""

    free: int  # in every hour
    unit_price: Decimal
    currency: str
    information: str


def supply(booking: Booking, grade: Grade) -> Supply | None:
    """None unless open listings in one currency sell the product through the whole period."""
    start, end, runtime = booking.start, booking.end, booking.runtime
    listed = listings_of(booking.point, grade, start, end).filter(is_open=True)
    selling = [(each, price) for each in listed if (price := each.price(runtime)) is not None]
    if len({each.currency for each, _price in selling}) != 1:
        return None
    taken = (
        run._replace(quantity=-run.quantity) for run in booked(booking.point, grade, start, end)
    )
    left = timeline.total([*(each.run for each, _price in selling), *taken], start, end)
    if (free := min(run.quantity for run in left)) <= 0:
        return None
    prices = (
        price
        for period in periods(runtime, start, end)
        for each, price in selling
        if each.start <= period.start < each.end
    )
    notes = dict.fromkeys(each.information for each, _price in selling if each.information)
    return Supply(free, reduce(EXACT.add, prices), selling[0][0].currency, "\n".join(notes))


def offer(booking: Booking, policy: BookingPolicy) -> list[Line]:
    """The quality asked for as far as it goes, and then the others, the best first (Art. 26.v)."""
    lines: list[Line] = []
    missing = booking.quantity
    for grade in [booking.grade, *(_others(booking) if policy.offers_other_qualities else ())]:
        if missing and (found := supply(booking, grade)):
            line = Line(booking=booking, position=len(lines) + 1, quantity=min(found.free, missing))
            line.is_firm, line.own_quality = grade.is_firm, grade.own_quality
            line.unit_price, line.currency, line.information = found[1:]
            if policy.offers_part or line.quantity == booking.quantity:
                lines.append(line)
                missing -= line.quantity
    return lines


def _others(booking: Booking) -> Iterator[Grade]:
    listed = Listing.objects.filter(
        point=booking.point,
        operator=booking.operator_id,
        unit=booking.unit,
        start__lt=booking.end,
        end__gt=booking.start,
    )
    grades = {each.grade for each in listed} - {booking.grade}
    yield from sorted(grades, key=lambda grade: (-rank(grade), grade.own_quality))
