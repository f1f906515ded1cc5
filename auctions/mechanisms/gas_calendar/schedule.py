"""The auctions that the calendar holds, with single dates moved."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from auctions.mechanisms.gas_calendar import days
from auctions.mechanisms.gas_calendar.days import DAY, HOUR, Period, at
from auctions.mechanisms.gas_calendar.rounds import CAM_ROUNDS, OPENING
from auctions.mechanisms.gas_calendar.rules import (
    CLOCK_PRODUCTS,
    PRODUCTS,
    AuctionDate,
    Product,
    deadlines,
)
from portal.errors import Invalid
from portal.periods import add_months

MAX_DAYS = 3 * 366
MAX_YEARS_AHEAD = 15

Moves = Mapping[AuctionDate, date]
"""The day on which the auctions of a default date are held instead."""

_ROUND = timedelta(minutes=30)
_LEAD = 4 * HOUR


@dataclass(frozen=True)
class Entry:
    """One auction at any one point. `scheduled` and `period_start` identify it, moved or not."""

    scheduled: AuctionDate
    period_start: datetime
    period_end: datetime
    opens_at: datetime
    closes_at: datetime
    """For a clock auction, the end of its first round."""

    @property
    def product(self) -> Product:
        return self.scheduled.product

    @property
    def firm(self) -> bool:
        return self.scheduled.firm

    @property
    def mechanism(self) -> str:
        """The default of Art. 11.3."""
        return "ascending_clock" if self.product in CLOCK_PRODUCTS else "uniform_price"

    @property
    def first_deadline(self) -> datetime:
        return deadlines(self.product, self.firm, self.opens_at)[0]

    @property
    def second_deadline(self) -> datetime:
        return deadlines(self.product, self.firm, self.opens_at)[1]


def auctions(
    first: date,
    last: date,
    *,
    products: Collection[Product] = PRODUCTS,
    firm: bool | None = None,
    moves: Moves | None = None,
    years_ahead: int = 1,
) -> list[Entry]:
    """Every auction that opens on a local date from `first` to `last`, in order of opening.

    `firm` keeps one firmness only. A yearly date sells `years_ahead` gas years, one auction each.
    """
    if not 0 <= (last - first).days < MAX_DAYS:
        raise Invalid.at("last", f"The range must cover from 1 to {MAX_DAYS:,} days.")
    if not 1 <= years_ahead <= MAX_YEARS_AHEAD:
        raise Invalid.at("years_ahead", f"Offer from 1 to {MAX_YEARS_AHEAD} gas years.")
    moves = moves or {}
    for scheduled, day in moves.items():
        check_move(scheduled, day)
    firmnesses = (True, False) if firm is None else (firm,)
    dates = {
        AuctionDate(product, firmness, first + offset * DAY)
        for offset in range((last - first).days + 1)
        for product in products
        for firmness in firmnesses
    }
    dates.update(one for one in moves if one.product in products and one.firm in firmnesses)
    entries = [
        entry
        for scheduled in dates
        if scheduled.exists and first <= (day := moves.get(scheduled, scheduled.day)) <= last
        for entry in _entries(scheduled, day, years_ahead)
    ]
    return sorted(entries, key=lambda e: (e.opens_at, not e.firm, e.period_start, e.period_end))


def check_move(scheduled: AuctionDate, day: date) -> None:
    """Refuse a move that the calendar cannot make."""
    if scheduled.product == "within_day":
        raise Invalid.at("product", "Within-day auctions follow the gas day and cannot be moved.")
    if not scheduled.exists:
        kind = f"{'firm' if scheduled.firm else 'interruptible'} {scheduled.product}"
        raise Invalid.at("scheduled", f"The calendar has no {kind} auction on {scheduled.day}.")
    if scheduled.product in CLOCK_PRODUCTS and day.weekday() > 4:
        raise Invalid.at("day", "A clock auction is held on a weekday (Art. 11.3.iv).")
    starts = days.gas_day(_periods(scheduled, 1)[0].start)
    if day >= starts:
        raise Invalid.at("day", f"The auction must be held before its product starts on {starts}.")


def _entries(scheduled: AuctionDate, day: date, years_ahead: int) -> Iterator[Entry]:
    if scheduled.product == "within_day":
        for gas_day in (day - DAY, day, day + DAY):
            rounds = _within_day(gas_day, scheduled.firm)
            yield from (entry for entry in rounds if entry.scheduled == scheduled)
        return
    if scheduled.product == "daily":
        opens_at = at(day, time(16, 30) if scheduled.firm else time(17, 30))
        gates = Period(opens_at, opens_at + _ROUND)
    else:
        gates = CAM_ROUNDS.first_round(at(day, OPENING))
    for period in _periods(scheduled, years_ahead):
        yield Entry(scheduled, *period, *gates)


def _periods(scheduled: AuctionDate, years_ahead: int) -> list[Period]:
    day = scheduled.day
    if scheduled.product == "yearly":
        return [days.year_period(day.year + ahead) for ahead in range(years_ahead)]
    if scheduled.product == "quarterly":
        first = days.gas_day(days.quarter_period(day).end)
        starts = (add_months(first, months) for months in (0, 3, 6, 9))
        year = days.gas_year(first)
        return [days.quarter_period(start) for start in starts if days.gas_year(start) == year]
    if scheduled.product == "monthly":
        return [days.month_period(add_months(day, 1))]
    return [days.day_period(day + DAY)]


def _within_day(gas_day: date, firm: bool) -> Iterator[Entry]:
    """One auction for each hour of the gas day. Lead times are hours that really pass."""
    whole = days.day_period(gas_day)
    for hour in range(whole.hours):
        start = whole.start + hour * HOUR
        opens_at = start - _LEAD if hour else at(gas_day - DAY, time(19))
        scheduled = AuctionDate("within_day", firm, days.local(opens_at).date())
        yield Entry(scheduled, start, whole.end, opens_at, start - _LEAD + _ROUND)


def interruptible_after(product: Product, period_start: datetime) -> Entry | None:
    """The interruptible auction that follows a firm daily or within-day one (Art. 9.3).

    Within the day it is the next hour's, so the gas day's last firm auction has none.
    """
    gas_day = days.gas_day(period_start)
    if product == "daily":
        return next(_entries(AuctionDate("daily", False, gas_day - DAY), gas_day - DAY, 1))
    if product != "within_day":
        return None
    later = (one for one in _within_day(gas_day, False) if one.period_start > period_start)
    return next(later, None)


def void_at(
    product: Product,
    firm: bool,
    period_start: datetime,
    opens_at: datetime,
    moves: Moves | None = None,
) -> datetime:
    """When a clock auction that is still open closes void (Art. 9.2.6.b, 13.xxii).

    That is the first publishing deadline, after its opening, of an auction of the same firmness
    for its first gas day and no longer a product. At the latest, it is the product's start.
    """
    moves = moves or {}
    starts = days.gas_day(period_start)
    # A year back reaches every quarterly date of the gas year. Yearly dates go further.
    since = min(days.local(opens_at).date(), starts - 366 * DAY)
    dates = [
        AuctionDate(other, firm, since + offset * DAY)
        for other in CLOCK_PRODUCTS[PRODUCTS.index(product) :]
        for offset in range((starts - since).days)
    ]
    dates.append(AuctionDate("daily", firm, starts - DAY))
    published = [
        entry.first_deadline
        for scheduled in dates
        if scheduled.exists
        for entry in _entries(scheduled, moves.get(scheduled, scheduled.day), MAX_YEARS_AHEAD)
        if entry.period_start <= period_start < entry.period_end
    ]
    later = (instant for instant in published if instant > opens_at)
    return min(later, default=period_start.astimezone(UTC))
