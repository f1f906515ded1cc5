"""What the calendar shows: the auctions that exist, and those that are only planned."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import chain, islice, takewhile
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.db.models.functions import TruncDate
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auctions.calendar import timetable
from auctions.calendar.models import Edition
from auctions.calendar.queries import running
from auctions.gas import queries as gas
from auctions.gas.creation import HORIZONS
from auctions.gas.models import Runtime, Terms
from auctions.lifecycle.models import Auction, Horizon
from auctions.lifecycle.queries import auctions
from auctions.mechanisms.gas_calendar import Entry
from auctions.network.models import Border
from auctions.network.places import Place
from auctions.points.models import Point
from portal import formats, periods, time
from portal.errors import TooLarge
from portal.periods import DAY

MAX_EVENTS = 10_000
LISTED_IN_A_DAY = 24

Where = dict[str, Any]  # filters products and auctions alike


@dataclass(frozen=True)
class Event:
    """An auction in the calendar. Without `auction` it is planned, and does not exist yet."""

    uid: str  # the same before and after the auction is created
    place: Place
    horizon: str
    product: str
    times: Auction | timetable.Occurrence | Entry
    auction: Auction | None = None

    @property
    def border(self) -> Border | None:
        return self.place if isinstance(self.place, Border) else None

    @property
    def point(self) -> Point | None:
        return self.place if isinstance(self.place, Point) else None

    @property
    def status(self) -> str:
        return self.auction.status if self.auction else "planned"

    def get_status_display(self) -> str:
        return str(self.auction.get_status_display() if self.auction else _("Planned"))

    @property
    def name(self) -> str:
        if self.point:
            return f"{self.point.code} {self.product}"
        if self.horizon == Horizon.INTRADAY:
            return f"{self.border} {self.product}"
        return f"{self.border} {self.horizon[0]}-{self.product}"

    @property
    def period_label(self) -> str:
        zone = self.place.market.zone
        return formats.period(self.times.period_start, self.times.period_end, zone)


@dataclass
class Day:
    """Its auctions counted by horizon and, unless they are too many to take in, one by one."""

    counts: Counter[str] = field(default_factory=Counter)
    events: list[Event] = field(default_factory=list)

    @property
    def is_busy(self) -> bool:
        return self.counts.total() > LISTED_IN_A_DAY


def between(start: datetime, end: datetime, **where: Any) -> list[Event]:
    """Auctions whose gates close in the period."""
    existing = map(_event_of, _existing(_closing(start, end), where)[: MAX_EVENTS + 1])
    return _listed(chain(existing, _planned(start, end, where)))


def by_day(start: datetime, end: datetime, **where: Any) -> defaultdict[date, Day]:
    """The same by the platform's day. A busy day's auctions are only counted."""
    days: defaultdict[date, Day] = defaultdict(Day)
    counted = _existing(_closing(start, end), where).order_by()
    for day, horizon, count in counted.values_list(TruncDate("closes_at"), "horizon").annotate(
        Count("pk")
    ):
        days[day].counts[horizon] = count
    planned = _listed(_planned(start, end, where))
    for event in planned:
        days[timezone.localdate(event.times.closes_at)].counts[event.horizon] += 1

    zone = timezone.get_current_timezone()
    quiet = [_closing(*periods.day_bounds(d, zone)) for d, day in days.items() if not day.is_busy]
    existing = _existing(Q(*quiet, _connector=Q.OR), where) if quiet else []
    for event in sorted(chain(map(_event_of, existing), planned), key=_in_order):
        if not (own := days[timezone.localdate(event.times.closes_at)]).is_busy:
            own.events.append(event)
    return days


def narrowing(choices: dict[str, Any]) -> Where:
    """The filters for a request's border, point and horizon."""
    lookups = {"border__code": choices.get("border"), "horizon": choices.get("horizon")}
    lookups["point__code"] = choices.get("point")
    return {lookup: value for lookup, value in lookups.items() if value}


def _listed(events: Iterable[Event]) -> list[Event]:
    listed = list(islice(events, MAX_EVENTS + 1))
    if len(listed) > MAX_EVENTS:
        raise TooLarge(_("More than %d auctions match. Choose a border or a point.") % MAX_EVENTS)
    return sorted(listed, key=_in_order)


def _in_order(event: Event) -> tuple[datetime, str]:
    return event.times.closes_at, event.name


def _closing(start: datetime, end: datetime) -> Q:
    return Q(closes_at__gte=start, closes_at__lt=end)


def _shows(horizon: str, where: Where) -> bool:
    """Within-day gas, which is auctioned every hour, shows only for one point or horizon."""
    if not where:
        return horizon != HORIZONS[Runtime.WITHIN_DAY][0]
    return horizon == where.get("horizon", horizon) and horizon in where.get(
        "horizon__in", [horizon]
    )


def _existing(when: Q, where: Where) -> QuerySet[Auction]:
    shown = [horizon for horizon, _letter in HORIZONS.values() if _shows(horizon, where)]
    found = auctions(None).filter(when, Q(point=None) | Q(horizon__in=shown), is_practice=False)
    return found.filter(**where).select_related("edition", "border__market", "point__market")


def _event_of(auction: Auction) -> Event:
    if auction.is_gas:
        uid, product = _gas_uid(auction), _gas_product(auction.gas)
    else:
        edition, product = getattr(auction, "edition", None), auction.product
        uid = f"{edition.product_id}-{edition.first_date}" if edition else auction.code
    return Event(uid, auction.place, auction.horizon, product, auction, auction)


def _planned(start: datetime, end: datetime, where: Where) -> Iterator[Event]:
    if "point__code" not in where:
        yield from _planned_on_borders(start, end, where)
    if not any(lookup.startswith("border") for lookup in where):
        yield from _planned_at_points(start, end, where)


def _planned_on_borders(start: datetime, end: datetime, where: Where) -> Iterator[Event]:
    after = max(start - timedelta(microseconds=1), time.now())
    for product in running().filter(**where):
        made = Edition.objects.filter(product=product, auction__period_end__gt=after)
        dates = set(made.values_list("first_date", flat=True))
        coming = timetable.occurrences(product, closing_after=after)
        yield from (
            Event(f"{product.pk}-{o.first_date}", product.border, product.horizon, product.code, o)
            for o in takewhile(lambda occurrence: occurrence.closes_at < end, coming)
            if o.first_date not in dates
        )


def _planned_at_points(start: datetime, end: datetime, where: Where) -> Iterator[Event]:
    now = time.now()
    first, last = (max(start, now) - DAY).date(), (end + DAY).date()
    if first > last:
        return
    runtimes = [
        runtime for runtime, (horizon, _letter) in HORIZONS.items() if _shows(horizon, where)
    ]
    at = {lookup: value for lookup, value in where.items() if lookup == "point__code"}
    for series in gas.running_series().filter(runtime__in=runtimes, after_sell_out=False, **at):
        made, horizon = gas.editions(series, now), HORIZONS[series.runtime][0]
        for entry in gas.entries(series, first, last, gas.moves(series.point.market)):
            edition = entry.scheduled.day, entry.period_start
            if (
                start <= entry.closes_at < end
                and entry.first_deadline > now
                and edition not in made
            ):
                uid = _edition_uid(series.pk, *edition)
                yield Event(uid, series.point, horizon, _gas_product(series), entry)


def _gas_product(terms: Terms) -> str:
    return HORIZONS[terms.runtime][1] + ("" if terms.is_firm else "-INT")


def _gas_uid(auction: Auction) -> str:
    if not auction.gas.series_id:
        return auction.code
    return _edition_uid(auction.gas.series_id, auction.gas.scheduled_date, auction.period_start)


def _edition_uid(series_id: int, scheduled: date | None, period_start: datetime) -> str:
    return f"gas-{series_id}-{scheduled}-{period_start.timestamp():.0f}"
