from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import (
    ALL_HORIZONS,
    ELECTRICITY,
    ONE_OFF,
    Auction,
    Commodity,
    Specification,
    Status,
)
from auctions.network.models import Border
from auctions.points.models import Point
from portal import time
from portal.access import Actor, Permission
from portal.prepared import prepared
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem

OFFER_IN_QUEUE_FOR = timedelta(days=4)  # before the gate opens: enough for a long weekend


def auctions(commodity: Commodity | None = ELECTRICITY) -> QuerySet[Auction]:
    """One commodity's auctions or, with None, all."""
    found = Auction.objects.order_by("-closes_at", "-pk")
    if commodity == ELECTRICITY:
        return found.filter(point=None).select_related("market", "border")
    found = found.select_related("market", "border", "point", "gas")
    return found.filter(border=None) if commodity else found


def _by_code(commodity: Commodity | None) -> prepared[Auction]:
    return prepared(lambda code: auctions(commodity).filter(code=code).order_by())


_BY_CODE = {commodity: _by_code(commodity) for commodity in (*Commodity, None)}


def by_code(code: str, commodity: Commodity | None = ELECTRICITY) -> Auction:
    if auction := _BY_CODE[commodity].first(code=code):
        return auction
    raise Http404


def under_way(commodity: Commodity | None = ELECTRICITY) -> QuerySet[Auction]:
    """Scheduled and open auctions, the next to close first."""
    return auctions(commodity).filter(next_transition_at__isnull=False).order_by("closes_at", "pk")


def next_up(most: int) -> list[Auction]:
    """For the home page: what is open, but of each product's coming auctions only the first."""
    shown, seen = [], set()
    for auction in under_way()[: 20 * most]:
        product = (auction.border_id, auction.product_key)
        if auction.status == Status.ACTIVE or auction.product == ONE_OFF or product not in seen:
            shown.append(auction)
        seen.add(product)
    return shown[:most]


def specifications(auction: Auction) -> QuerySet[Specification]:
    return Specification.objects.filter(auction=auction).order_by("-version")


def cancellable(actor: Actor) -> QuerySet[Auction]:
    found = auctions(None).exclude(status=Status.CANCELLED).select_related("result")
    is_final = Q(market__allows_late_cancellation=False) | Q(border=None)
    found = found.exclude(is_final, status=Status.CLOSED)
    found = found.exclude(border=None, status__in=[Status.APPROVAL, Status.REJECTED])
    if actor.can(Permission.MANAGE_AUCTIONS):
        return found
    own = {"operators__organisation": actor.organisation_id}
    selling = Auction.objects.filter(gas_offers__operator=actor.organisation_id)
    return found.filter(Q(border__in=Border.objects.filter(**own)) | Q(pk__in=selling))


def awaiting_offer(now: datetime) -> QuerySet[Auction]:
    return under_way().filter(status=Status.SETTING, next_transition_at__gte=now)


def missing_offers(actor: Actor) -> Iterator[WorkItem]:
    now = time.now()
    own = awaiting_offer(now).filter(border__operators__organisation=actor.organisation_id)
    for auction in own.filter(opens_at__lt=now + OFFER_IN_QUEUE_FOR):
        yield WorkItem(
            kind=str(_("Offer to publish")),
            title=auction.code,
            due_at=auction.offer_due_at,
            url=reverse("auction-offer", args=[auction.code]),
            rule="CH-IT Art. 27.1",
        )


def set_aside(actor: Actor) -> Iterator[WorkItem]:
    for auction in under_way(None).filter(set_aside_at__isnull=False):
        yield WorkItem(
            kind=str(_("Auction set aside")),
            title=auction.code,
            due_at=auction.results_due_at,
            url=auction.get_absolute_url(),
            rule="" if auction.is_gas else "CH-IT Art. 33.1",
        )


def border_choices() -> list[tuple[Any, Any]]:
    return list(Border.objects.order_by("code").values_list("code", "code").distinct())


def point_choices() -> list[tuple[Any, Any]]:
    operated = Point.objects.filter(operators__isnull=False).distinct().order_by("name", "code")
    return [(point.code, str(point)) for point in operated]


class AuctionFilters(django_filters.FilterSet):
    search = SearchFilter("code", label=_("Code"))
    commodity = django_filters.ChoiceFilter(
        label=_("Commodity"), choices=Commodity.choices, empty_label=_("Any"), method="of_commodity"
    )
    point = django_filters.ChoiceFilter(
        "point__code", label=_("Point"), choices=point_choices, empty_label=_("Any")
    )
    border = django_filters.ChoiceFilter(
        "border__code", label=_("Border"), choices=border_choices, empty_label=_("Any")
    )
    horizon = django_filters.ChoiceFilter(
        label=_("Horizon"), choices=ALL_HORIZONS, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
    since = DayFilter("period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("period_start", "date__lte", label=_("Delivery to"))

    def of_commodity(self, found: QuerySet[Auction], name: str, value: str) -> QuerySet[Auction]:
        return found.filter(point__isnull=value == ELECTRICITY)
