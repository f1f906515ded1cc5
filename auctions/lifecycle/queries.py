from collections.abc import Iterator
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction, Status
from auctions.network.models import Border
from portal.access import Actor
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem


def auctions() -> QuerySet[Auction]:
    return Auction.objects.select_related("market", "border").order_by("-closes_at", "-pk")


def by_code(code: str) -> Auction:
    return get_object_or_404(auctions(), code=code)


def under_way() -> QuerySet[Auction]:
    """Scheduled and open auctions, the next to close first."""
    return auctions().filter(next_transition_at__isnull=False).order_by("closes_at", "pk")


def set_aside(actor: Actor) -> Iterator[WorkItem]:
    for auction in under_way().filter(set_aside_at__isnull=False):
        yield WorkItem(
            kind=str(_("Auction set aside")),
            title=auction.code,
            due_at=auction.results_due_at,
            url=auction.get_absolute_url(),
            rule="CH-IT Art. 33.1",
        )


def _border_choices() -> list[tuple[Any, Any]]:
    return list(Border.objects.order_by("code").values_list("code", "code").distinct())


class AuctionFilters(django_filters.FilterSet):
    search = SearchFilter("code", label=_("Code"))
    border = django_filters.ChoiceFilter(
        "border__code", label=_("Border"), choices=_border_choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
    since = DayFilter("period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("period_start", "date__lte", label=_("Delivery to"))
