from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Any

import django_filters
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.calendar import timetable
from auctions.calendar.models import Edition, Product
from auctions.lifecycle.models import Auction, Horizon
from auctions.lifecycle.queries import auctions, border_choices
from auctions.network.models import Border
from participants.organisations.models import Organisation
from portal import formats, time
from portal.errors import TooLarge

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
    border: Border
    horizon: str
    product: str
    times: Auction | timetable.Occurrence
    auction: Auction | None = None

    @property
    def status(self) -> str:
        return self.auction.status if self.auction else "planned"

    def get_status_display(self) -> str:
        return str(self.auction.get_status_display() if self.auction else _("Planned"))

    @property
    def name(self) -> str:
        if self.horizon == Horizon.INTRADAY:
            return f"{self.border} {self.product}"
        return f"{self.border} {self.horizon[0]}-{self.product}"

    @property
    def period_label(self) -> str:
        zone = self.border.market.zone
        return formats.period(self.times.period_start, self.times.period_end, zone)


def events(start: datetime, end: datetime, **where: Any) -> list[Event]:
    """Auctions whose gates close in the period. `where` filters products and auctions alike."""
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
    if len(listed) > MAX_EVENTS:
        raise TooLarge(_("More than %d auctions match. Choose one border.") % MAX_EVENTS)
    return sorted(listed, key=lambda event: (event.times.closes_at, event.name))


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
    """`events`' filters, from a request's border code and horizon."""
    lookups = {"border__code": choices.get("border"), "horizon": choices.get("horizon")}
    return {lookup: value for lookup, value in lookups.items() if value}
