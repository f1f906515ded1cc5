"""A dispatch day: its periods, their gates and their price limits."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from django.http import Http404
from django.utils.translation import gettext as _

from portal import locks, periods
from portal.errors import Invalid
from portal.periods import Slot
from trading.balancing.models import Area, Timetable
from trading.mechanisms import balancing as rules

HORIZON = timedelta(days=14)
"""How far beyond today offers are taken."""


@dataclass(frozen=True)
class DispatchDay:
    area: Area
    day: date

    @cached_property
    def timetable(self) -> Timetable:
        tables = self.area.timetables.all()
        return [each for each in tables if (each.applies_from or date.min) <= self.day][-1]

    @cached_property
    def periods(self) -> list[Slot]:
        market = self.area.market
        bounds = periods.day_bounds(self.day, market.zone, starts=market.day_start)
        return periods.slots(*bounds, minutes=self.timetable.period_minutes, zone=market.zone)

    def period(self, number: int, field: str = "period") -> Slot:
        if not 1 <= number <= len(self.periods):
            message = _("The period must be from 1 to %(last)d on %(day)s, not %(number)d.")
            message %= {"last": len(self.periods), "day": self.day, "number": number}
            raise Invalid.at(field, message, code="unknown_period")
        return self.periods[number - 1]

    def gate(self, period: Slot) -> datetime:
        """The first instant at which an offer is late."""
        return period.start - timedelta(minutes=self.timetable.gate_minutes)

    def open_periods(self, now: datetime) -> list[Slot]:
        if self.day > last_open_day(self.area, now):
            return []
        return [period for period in self.periods if now < self.gate(period)]

    def closed_periods(self, now: datetime) -> list[Slot]:
        return [period for period in self.periods if now >= self.gate(period)]

    @cached_property
    def _limits(self) -> list[rules.PriceLimits]:
        return [limit.terms for limit in self.area.limits.all()]

    def limits(self, period: Slot) -> rules.PriceLimits:
        return rules.limits_for(self._limits, period.start)


def day_at(area: Area, instant: datetime) -> date:
    return periods.day_of(instant, area.market.zone, starts=area.market.day_start)


def last_open_day(area: Area, now: datetime) -> date:
    return day_at(area, now) + HORIZON


def day_in_path(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Http404 from None
    if not 2000 <= day.year <= 2200:
        raise Http404
    return day


def lock_area(area: Area, *, shared: bool = False) -> None:
    """An offer holds it shared from before its time check until it commits.

    So whoever gets it exclusively after a gate sees every offer that passed that check.
    """
    locks.acquire(locks.Space.AUCTION, locks.id_of(f"balancing-area:{area.pk}"), shared=shared)
