from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import takewhile
from typing import Any

import django_filters
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.calendar import timetable
from auctions.calendar.models import Edition, Product
from auctions.gas import queries as gas
from auctions.gas.creation import HORIZONS
from auctions.gas.models import Runtime, Terms
from auctions.lifecycle.models import GAS, Auction, Horizon
from auctions.lifecycle.queries import auctions, border_choices
from auctions.mechanisms.gas_calendar import Entry
from auctions.network.models import Border
from auctions.network.places import Place
from auctions.points.models import Point
from participants.organisations.models import Organisation
from portal import formats, time
from portal.errors import TooLarge
from portal.periods import DAY

MAX_EVENTS = 10_000


def products() -> QuerySet[Product]:
    return Product.objects.select_related("border__market").order_by("pk")


def running() -> QuerySet[Product]:
    """Active products whose seller may still sell on their border."""
    return products().filter(
        is_active=True,
        seller__status=Organisation.Status.APPROVED,
        border__operators__organisation=F("seller"),
    )


def auctions_of(product: Product) -> QuerySet[Auction]:
    return auctions().filter(edition__product=product)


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


def events(start: datetime, end: datetime, **where: Any) -> list[Event]:
    """Auctions whose gates close in the period. `where` filters products and auctions alike."""
    listed = [] if "point__code" in where else _on_borders(start, end, where)
    if "border__code" not in where:
        listed += _at_points(start, end, where)
    if len(listed) > MAX_EVENTS:
        raise TooLarge(_("More than %d auctions match. Choose a border or a point.") % MAX_EVENTS)
    return sorted(listed, key=lambda event: (event.times.closes_at, event.name))


def _at_points(start: datetime, end: datetime, where: dict[str, Any]) -> list[Event]:
    """Within-day gas, which is auctioned every hour, shows only for one point or horizon."""
    wanted = [where["horizon"]] if "horizon" in where else where.get("horizon__in")
    runtimes = [
        runtime
        for runtime, (horizon, _letter) in HORIZONS.items()
        if (horizon in wanted if wanted else where or runtime != Runtime.WITHIN_DAY)
        and horizon in where.get("horizon__in", [horizon])
    ]
    at = {lookup: value for lookup, value in where.items() if lookup == "point__code"}
    found = auctions(GAS).filter(closes_at__gte=start, closes_at__lt=end, is_practice=False, **at)
    found = found.filter(gas__runtime__in=runtimes).select_related("point__market")
    listed = [
        Event(_gas_uid(a), a.place, a.horizon, _gas_product(a.gas), a, a)
        for a in found[: MAX_EVENTS + 1]
    ]
    now = time.now()
    first, last = (max(start, now) - DAY).date(), (end + DAY).date()
    for one in gas.running_series().filter(runtime__in=runtimes, after_sell_out=False, **at):
        if first > last or len(listed) > MAX_EVENTS:
            break
        made, horizon = gas.editions(one, now), HORIZONS[one.runtime][0]
        listed += [
            Event(
                _edition_uid(one.pk, e.scheduled.day, e.period_start),
                one.point,
                horizon,
                _gas_product(one),
                e,
            )
            for e in gas.entries(one, first, last, gas.moves(one.point.market))
            if start <= e.closes_at < end
            and e.first_deadline > now
            and (e.scheduled.day, e.period_start) not in made
        ]
    return listed


def _gas_product(terms: Terms) -> str:
    return HORIZONS[terms.runtime][1] + ("" if terms.is_firm else "-INT")


def _gas_uid(auction: Auction) -> str:
    if not auction.gas.series_id:
        return auction.code
    return _edition_uid(auction.gas.series_id, auction.gas.scheduled_date, auction.period_start)


def _edition_uid(series_id: int, scheduled: date | None, period_start: datetime) -> str:
    return f"gas-{series_id}-{scheduled}-{period_start.timestamp():.0f}"


def _on_borders(start: datetime, end: datetime, where: dict[str, Any]) -> list[Event]:
    found = auctions().filter(closes_at__gte=start, closes_at__lt=end, is_practice=False, **where)
    listed = [
        Event(_uid_of(auction), auction.border, auction.horizon, auction.product, auction, auction)
        for auction in found.select_related("edition", "border__market")[: MAX_EVENTS + 1]
    ]
    after = max(start - timedelta(microseconds=1), time.now())
    for product in running().filter(**where):
        made = Edition.objects.filter(product=product, auction__period_end__gt=after)
        dates = set(made.values_list("first_date", flat=True))
        coming = timetable.occurrences(product, closing_after=after)
        listed += [
            Event(f"{product.pk}-{o.first_date}", product.border, product.horizon, product.code, o)
            for o in takewhile(lambda occurrence: occurrence.closes_at < end, coming)
            if o.first_date not in dates
        ]
    return listed


def _uid_of(auction: Auction) -> str:
    edition = getattr(auction, "edition", None)
    return f"{edition.product_id}-{edition.first_date}" if edition else auction.code


class ProductFilters(django_filters.FilterSet):
    border = django_filters.ChoiceFilter(
        "border__code", label=_("Border"), choices=border_choices, empty_label=_("Any")
    )
    horizon = django_filters.ChoiceFilter(
        label=_("Horizon"), choices=Horizon.choices, empty_label=_("Any")
    )


def narrowing(choices: dict[str, Any]) -> dict[str, str]:
    """`events`' filters, from a request's border, point and horizon."""
    lookups = {"border__code": choices.get("border"), "horizon": choices.get("horizon")}
    lookups["point__code"] = choices.get("point")
    return {lookup: value for lookup, value in lookups.items() if value}
