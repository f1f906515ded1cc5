"""Price history: the published result of each slot, auction by auction."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import (
    Avg,
    DateTimeField,
    Exists,
    Expression,
    ExpressionWrapper,
    F,
    Max,
    Min,
    OuterRef,
    QuerySet,
    Value,
)
from django.db.models.functions import ExtractHour
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction, Horizon, Status
from auctions.network.models import Border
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
    found = found.annotate(delivery_start=F("auction__period_start"))
    return found.order_by("-delivery_start", "-pk")


def latest(found: QuerySet[SlotResult], border: Border) -> list[Auction]:
    """The border's last auctions among those that were found, oldest first."""
    sold = Auction.objects.filter(Exists(found.filter(auction=OuterRef("pk"))), border=border)
    return list(sold.only("code", "period_start").order_by("-period_start")[:MAX_CHARTED_AUCTIONS])[
        ::-1
    ]


def slots_of(auctions: Sequence[Auction]) -> QuerySet[SlotResult]:
    found = SlotResult.objects.filter(auction__any=[auction.pk for auction in auctions])
    return found.annotate(start=_after_slots(F("number") - 1))


def by_auction(found: QuerySet[SlotResult]) -> dict[int, dict[str, Decimal]]:
    """Each auction's `mean`, `low` and `high` price in cents."""
    rows = found.values("auction").annotate(mean=Avg("price"), low=Min("price"), high=Max("price"))
    return {
        row["auction"]: {name: Decimal(str(row[name])) for name in ("mean", "low", "high")}
        for row in rows
    }


def by_hour(found: QuerySet[SlotResult], zone: Any) -> dict[int, Decimal]:
    """The mean price in cents in each hour of the day. Base products have no such hour."""
    slots = found.filter(auction__is_base=False)
    means = slots.values(hour=ExtractHour("start", tzinfo=zone)).annotate(mean=Avg("price"))
    return {row["hour"]: Decimal(str(row["mean"])) for row in means}


def _products() -> Iterator[tuple[str, str]]:
    """From one to the next in their index, which is quicker than reading every auction."""
    sold = Auction.objects.filter(is_practice=False, point=None).order_by("product")
    product: str | None = ""
    while product := sold.filter(product__gt=product).values_list("product", flat=True).first():
        yield product, product


class PriceFilters(django_filters.FilterSet):
    border = BorderFilter("auction__border__code")
    horizon = django_filters.ChoiceFilter(
        "auction__horizon", label=_("Horizon"), choices=Horizon.choices, empty_label=_("Any")
    )
    product = django_filters.ChoiceFilter(
        "auction__product",
        label=_("Product"),
        choices=lambda: list(_products()),
        empty_label=_("Any"),
    )
    since = DayFilter("auction__period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("auction__period_start", "date__lte", label=_("Delivery to"))
