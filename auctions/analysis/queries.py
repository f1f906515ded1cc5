"""Price history: the published result of each slot, in order of delivery."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import (
    Avg,
    DateTimeField,
    Expression,
    ExpressionWrapper,
    F,
    Max,
    Min,
    QuerySet,
    Value,
)
from django.db.models.functions import ExtractHour
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction, Horizon, Status
from auctions.results.models import SlotResult
from auctions.rights.queries import BorderFilter
from portal.web.lists import DayFilter

MAX_CHARTED_AUCTIONS = 732  # a year of two auctions a day


def _after_slots(count: Any) -> Expression:
    length = count * F("auction__slot_minutes") * Value(timedelta(minutes=1))
    return ExpressionWrapper(F("auction__period_start") + length, DateTimeField())


def prices() -> QuerySet[SlotResult]:
    """With `start` and `end`. The demo's practice auctions say nothing about a border's value."""
    found = SlotResult.objects.filter(auction__status=Status.CLOSED, auction__is_practice=False)
    found = found.annotate(start=_after_slots(F("number") - 1), end=_after_slots(F("number")))
    found = found.defer("packed_curve").prefetch_related("auction__border", "auction__market")
    return found.order_by("-start", "-pk")


def by_auction(found: QuerySet[SlotResult]) -> list[tuple[Auction, dict[str, Decimal]]]:
    """The latest auctions, oldest first, each with its `mean`, `low` and `high` price in cents."""
    figures = found.prefetch_related(None).values("auction", "auction__period_start")
    figures = figures.annotate(mean=Avg("price"), low=Min("price"), high=Max("price"))
    rows = list(figures.order_by("-auction__period_start", "-auction")[:MAX_CHARTED_AUCTIONS])
    auctions = Auction.objects.select_related("market").in_bulk([row["auction"] for row in rows])
    return [(auctions[row["auction"]], _figures(row)) for row in reversed(rows)]


def _figures(row: Any) -> dict[str, Decimal]:
    return {name: Decimal(str(row[name])) for name in ("mean", "low", "high")}


def by_hour(found: QuerySet[SlotResult], zone: Any) -> dict[int, Decimal]:
    """The mean price in cents in each hour of the day. Base products have no such hour."""
    slots = found.prefetch_related(None).filter(auction__is_base=False).order_by()
    means = slots.values(hour=ExtractHour("start", tzinfo=zone)).annotate(mean=Avg("price"))
    return {row["hour"]: Decimal(str(row["mean"])) for row in means}


def _products() -> list[tuple[str, str]]:
    sold = Auction.objects.filter(is_practice=False, point=None).order_by("product")
    return list(sold.values_list("product", "product").distinct())


class PriceFilters(django_filters.FilterSet):
    border = BorderFilter("auction__border__code")
    horizon = django_filters.ChoiceFilter(
        "auction__horizon", label=_("Horizon"), choices=Horizon.choices, empty_label=_("Any")
    )
    product = django_filters.ChoiceFilter(
        "auction__product", label=_("Product"), choices=_products, empty_label=_("Any")
    )
    since = DayFilter("auction__period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("auction__period_start", "date__lte", label=_("Delivery to"))
