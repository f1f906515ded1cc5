from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from urllib.parse import urlencode

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.web.lists import DayFilter, SearchFilter
from trading.balancing.days import DispatchDay, day_in_path
from trading.balancing.entities.queries import entities
from trading.balancing.models import (
    CorruptOffers,
    Direction,
    Entity,
    OfferSet,
    PeriodOffer,
    Product,
)
from trading.mechanisms import balancing as rules

Entries = dict[int, list[rules.Entered]]
"""Steps by period number. No steps withdraws that period's offer."""


@dataclass(frozen=True)
class Sheet:
    """An entity's offers for one day, product and direction, which are versioned together."""

    entity: Entity
    day: date
    product: rules.Product
    direction: rules.Direction

    def __str__(self) -> str:
        return f"{self.entity}-{self.day}-{self.product}-{self.direction}"

    def get_absolute_url(self) -> str:
        choice = {"day": self.day, "product": self.product, "direction": self.direction}
        return f"{reverse('balancing-offers', args=[self.entity.pk])}?{urlencode(choice)}"

    @cached_property
    def where(self) -> DispatchDay:
        return DispatchDay(self.entity.area, self.day)

    @property
    def allows_indivisible(self) -> bool:
        return self.product == Product.MFRR and self.entity.indivisible_approved

    def versions(self) -> QuerySet[OfferSet]:
        found = receipts().filter(
            entity=self.entity, day=self.day, product=self.product, direction=self.direction
        )
        return found.order_by("-version")


def sheet_in_path(pk: int, day: str, product: str, direction: str, **_rest: object) -> Sheet:
    if product not in rules.PRODUCTS or direction not in rules.DIRECTIONS:
        raise Http404
    return Sheet(get_object_or_404(entities(), pk=pk), day_in_path(day), product, direction)


def receipts() -> QuerySet[OfferSet]:
    found = OfferSet.objects.select_related("entity__area__market", "registered_by")
    return found.order_by("-pk")


def entered(steps: Sequence[rules.Step]) -> list[rules.Entered]:
    return [
        rules.Entered(rules.megawatts(step.quantity), rules.euros(step.price), step.indivisible)
        for step in steps
    ]


def entries_of(offer_set: OfferSet | None) -> Entries:
    return {n: entered(offer.steps) for n, offer in offer_set.offers.items()} if offer_set else {}


def altered_offers() -> Iterator[str]:
    """Each version matches its checksum, and differs from the last only in open periods."""
    order = ("entity", "day", "product", "direction", "version")
    found = receipts().prefetch_related("entity__area__timetables").order_by(*order)
    before: dict[int, PeriodOffer] = {}
    for each in found.iterator(chunk_size=500):
        if each.version == 1:
            before = {}
        try:
            offers = each.offers
        except CorruptOffers:
            yield f"The balancing offers {each} do not match their checksum."
            continue
        where = DispatchDay(each.entity.area, each.day)
        for period in where.closed_periods(each.registered_at):
            if offers.get(period.number) != before.get(period.number):
                yield f"The balancing offers {each} change period {period.number} after its gate."
        before = offers


class ReceiptFilters(django_filters.FilterSet):
    search = SearchFilter("entity__code", "entity__name")
    day = DayFilter("day", "exact", label=_("Dispatch day"))
    product = django_filters.ChoiceFilter(label=_("Product"), choices=Product.choices)
    direction = django_filters.ChoiceFilter(label=_("Direction"), choices=Direction.choices)
