from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import cast

import django_filters
from django.db.models import Count, F, Min, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from auctions.gas.models import GasAuction, MovedDate, Offer, Runtime, Series
from auctions.lifecycle.models import Status
from auctions.lifecycle.queries import point_choices
from auctions.mechanisms import gas_calendar
from auctions.mechanisms.gas_calendar import AuctionDate, Entry, Moves, Product
from participants.organisations.models import Organisation
from portal import time
from portal.access import Actor
from portal.documents.models import Document
from portal.markets.models import Market
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem

OFFER_IN_QUEUE_FOR = timedelta(days=7)


def series() -> QuerySet[Series]:
    return Series.objects.select_related("point__market", "operator").order_by("point__name", "pk")


def running_series() -> QuerySet[Series]:
    return series().filter(is_active=True)


def moved_dates() -> QuerySet[MovedDate]:
    moved = MovedDate.objects.exclude(held_date=F("scheduled_date"))
    return moved.select_related("market").order_by("-scheduled_date", "pk")


def moves(market: Market) -> Moves:
    return {
        AuctionDate(cast(Product, one.runtime), one.is_firm, one.scheduled_date): one.held_date
        for one in MovedDate.objects.filter(market=market).order_by("pk")
    }


def entries(one: Series, first: date, last: date, moved: Moves) -> list[Entry]:
    """What the calendar holds for a series from the first to the last day."""
    return gas_calendar.auctions(
        first,
        last,
        products=[cast(Product, one.runtime)],
        firm=one.is_firm,
        moves=moved,
        years_ahead=one.years_ahead,
    )


def editions(one: Series, now: datetime) -> set[tuple[date | None, datetime]]:
    """The scheduled date and the period's start of each auction that the series has created."""
    made = GasAuction.objects.filter(series=one, auction__period_start__gte=now)
    return set(made.values_list("scheduled_date", "auction__period_start"))


def offers_of(operator: Organisation) -> QuerySet[Offer]:
    found = Offer.objects.filter(operator=operator).order_by("auction__opens_at", "auction")
    return found.select_related("auction__gas__remainder_of", "auction__market", "auction__point")


def open_offers(operator: Organisation, now: datetime) -> QuerySet[Offer]:
    """Those that it may still edit. Routes have a page of their own."""
    return (
        offers_of(operator)
        .filter(auction__status__in=[Status.SETTING, Status.SET], point=None)
        .filter(auction__gas__second_deadline__gt=now)
        .exclude(auction__gas__remainder_of__status=Status.SET)
    )


def confirmation_key(offer: Offer) -> str:
    return f"gas-parameters:{offer.auction_id}:{offer.operator_id}"


def confirmation(offer: Offer) -> Document | None:
    return Document.objects.filter(key=confirmation_key(offer)).first()


def missing_offers(actor: Actor) -> Iterator[WorkItem]:
    """One item for each point, since a point may have hundreds of auctions."""
    now = time.now()
    missing = Offer.objects.filter(
        operator=actor.organisation,
        capacity=None,
        point=None,
        auction__status=Status.SETTING,
        auction__gas__first_deadline__range=(now, now + OFFER_IN_QUEUE_FOR),
    )
    points = missing.values_list("auction__point__code", "auction__point__name").order_by()
    for code, name, count, due_at in points.annotate(
        count=Count("pk"), due_at=Min("auction__gas__first_deadline")
    ):
        title = ngettext("%(name)s: %(count)d auction", "%(name)s: %(count)d auctions", count)
        yield WorkItem(
            kind=str(_("Gas offers to enter")),
            title=title % {"name": name, "count": count},
            due_at=due_at,
            url=f"{reverse('gas-offers')}?point={code}&missing=on",
            rule="RBP Art. 9.2.1",
        )


def _point_filter(field: str) -> django_filters.Filter:
    return django_filters.ChoiceFilter(
        field, label=_("Point"), choices=point_choices, empty_label=_("Any")
    )


def _runtime_filter(field: str) -> django_filters.Filter:
    return django_filters.ChoiceFilter(
        field, label=_("Product"), choices=Runtime.choices, empty_label=_("Any")
    )


class SeriesFilters(django_filters.FilterSet):
    point = _point_filter("point__code")
    runtime = _runtime_filter("runtime")


class MoveFilters(django_filters.FilterSet):
    runtime = _runtime_filter("runtime")
    since = DayFilter("held_date", "gte", label=_("Held from"))


class OfferFilters(django_filters.FilterSet):
    search = SearchFilter("auction__code", label=_("Code"))
    point = _point_filter("auction__point__code")
    runtime = _runtime_filter("auction__gas__runtime")
    since = DayFilter("auction__period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("auction__period_start", "date__lte", label=_("Delivery to"))
    missing = django_filters.ChoiceFilter(
        label=_("Offer"), choices=[("on", _("Missing"))], empty_label=_("Any"), method="lacking"
    )

    def lacking(self, found: QuerySet[Offer], name: str, value: str) -> QuerySet[Offer]:
        return found.filter(capacity=None)
