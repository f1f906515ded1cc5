"""When a product delivers, and when its gates open and close."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from auctions.calendar.models import Product
from auctions.lifecycle.models import Horizon, horizon_days
from portal import periods


def _preset(
    code: str, horizon: str, opens: tuple[int, time], closes: tuple[int, time], **more: Any
) -> dict[str, Any]:
    gates = ("opens_days_before", "opens_time", "closes_days_before", "closes_time")
    timetable = dict(zip(gates, (*opens, *closes), strict=True))
    return {"code": code, "horizon": horizon, **timetable, **more}


_LONG_TERM = {"is_base": True, "counts_working_days": True, "days_ahead": 14}
# ID1 and ID2 are those of CH-IT Art. 26. The others are starting points.
PRESETS = {
    "id1": _preset("ID1", Horizon.INTRADAY, (1, time(16)), (1, time(16, 30))),
    "id2": _preset("ID2", Horizon.INTRADAY, (0, time(9)), (0, time(9, 30)), delivery_from=time(12)),
    "daily": _preset("BASE", Horizon.DAILY, (1, time(9)), (1, time(9, 30)), is_base=True),
    "monthly": _preset("BASE", Horizon.MONTHLY, (8, time(10)), (6, time(14)), **_LONG_TERM),
    "yearly": _preset("BASE", Horizon.YEARLY, (20, time(10)), (15, time(14)), **_LONG_TERM),
}
PRESET_NAMES = {
    "id1": "ID1",
    "id2": "ID2",
    "daily": _("Daily base"),
    "monthly": _("Monthly base"),
    "yearly": _("Yearly base"),
}


@dataclass(frozen=True)
class Occurrence:
    first_date: date
    period_start: datetime
    period_end: datetime
    opens_at: datetime
    closes_at: datetime


def occurrences(product: Product, *, closing_after: datetime) -> Iterator[Occurrence]:
    """In order, and without end unless the product has a last day."""
    day = closing_after.astimezone(product.border.market.zone).date()
    day = max(day, product.first_date or day)
    while True:
        first, day = horizon_days(product.horizon, day)
        if product.last_date and day - periods.DAY > product.last_date:
            return
        occurrence = _occurrence(product, first, day - periods.DAY)
        if occurrence.closes_at > closing_after and first >= (product.first_date or first):
            yield occurrence


def _occurrence(product: Product, first: date, last: date) -> Occurrence:
    market = product.border.market

    def gate(days_before: int, clock: time) -> datetime:
        if product.counts_working_days:
            return periods.at(market.calendar.add(first, -days_before), clock, market.zone)
        return periods.at(first - timedelta(days=days_before), clock, market.zone)

    start, end = (
        periods.at_minute(day, minute, market.zone, starts=market.day_start)
        for day, minute in zip((first, last), product.window, strict=True)
    )
    opens_at = gate(product.opens_days_before, product.opens_time)
    closes_at = gate(product.closes_days_before, product.closes_time)
    return Occurrence(first, start, end, opens_at, closes_at)
