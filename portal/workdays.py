"""Working days and hours, in which the rulebooks count their deadlines."""

from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cache
from zoneinfo import ZoneInfo

import holidays

from portal.periods import DAY, at, month_of


@cache
def _holidays(country: str, year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays(country, years=year))


@dataclass(frozen=True)
class WorkingCalendar:
    """Monday to Friday, less one country's public holidays."""

    country: str
    zone: ZoneInfo
    opens: time
    closes: time

    def is_working_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in _holidays(self.country, day.year)

    def holidays_in(self, year: int) -> list[date]:
        """Those that take a working day away."""
        return sorted(day for day in _holidays(self.country, year) if day.weekday() < 5)

    def add(self, day: date, working_days: int) -> date:
        """The n-th working day after `day`, or before it when n is negative."""
        step = DAY if working_days > 0 else -DAY
        for _ in range(abs(working_days)):
            day += step
            while not self.is_working_day(day):
                day += step
        return day

    def nth_of_month(self, month: date, n: int) -> date:
        return self.add(month_of(month) - DAY, n)

    def effective_date(self, instant: datetime) -> date:
        """What is sent after working hours counts from the next working day (CH-IT 44.2, 53.5)."""
        local = instant.astimezone(self.zone)
        if self.is_working_day(local.date()) and local.time() < self.closes:
            return local.date()
        return self.add(local.date(), 1)

    def close_of_business(self, day: date) -> datetime:
        return at(day, self.closes, self.zone)

    def deadline(self, received_at: datetime, working_days: int) -> datetime:
        """Close of business, so many working days after receipt."""
        return self.close_of_business(self.add(self.effective_date(received_at), working_days))
