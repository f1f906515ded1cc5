from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import django_filters
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from auctions.calendar.queries import products
from auctions.default_bids.models import DefaultBids, DefaultBidSet
from auctions.lifecycle.models import ONE_OFF, SHADOW, Auction, Horizon, product_key
from auctions.lifecycle.queries import border_choices
from auctions.network.models import Border
from participants.organisations.models import Organisation
from portal.periods import DAY_MINUTES


class Target(NamedTuple):
    """What default bids can be set for."""

    key: str
    label: str
    horizon: str
    is_base: bool = False
    window: tuple[int, int] = (0, DAY_MINUTES)


def targets(border: Border) -> Iterator[Target]:
    for product in products().filter(border=border):
        label = f"{product.get_horizon_display()} {product.code}"
        yield Target(product.key, label, product.horizon, product.is_base, product.window)
    if border.market.allows_shadow_auctions:
        yield Target(product_key(Horizon.DAILY, SHADOW), _("Shadow auctions"), Horizon.DAILY)
    one_off = product_key(Horizon.INTRADAY, ONE_OFF)
    yield Target(one_off, _("Intraday auctions outside the calendar"), Horizon.INTRADAY)


def own(organisation: Organisation) -> QuerySet[DefaultBids]:
    found = DefaultBids.objects.filter(organisation=organisation)
    return found.select_related("border__market").order_by("-number")


def by_number(organisation: Organisation, number: int) -> DefaultBids:
    return get_object_or_404(own(organisation), number=number)


def versions(defaults: DefaultBids) -> QuerySet[DefaultBidSet]:
    found = DefaultBidSet.objects.filter(default_bids=defaults)
    return found.select_related("default_bids", "registered_by").order_by("-version")


def in_force(auction: Auction, at: datetime) -> list[DefaultBidSet]:
    """The sets for this auction's product as they stood at an instant, as far as the scope goes."""
    first_day = auction.period_start.astimezone(auction.zone).date() - timedelta(days=1)
    standing = DefaultBids.objects.filter(
        Q(ended_at=None) | Q(ended_at__gt=at),
        Q(valid_until=None) | Q(valid_until__gte=first_day),
        border=auction.border_id,
        product=auction.product_key,
    )
    found = DefaultBidSet.objects.filter(default_bids__in=standing, registered_at__lte=at)
    latest = found.order_by("default_bids_id", "-version").distinct("default_bids_id")
    return list(latest.select_related("default_bids", "organisation"))


class DefaultBidFilters(django_filters.FilterSet):
    border = django_filters.ChoiceFilter(
        "border__code",
        label=gettext_lazy("Border"),
        choices=border_choices,
        empty_label=gettext_lazy("Any"),
    )
