"""The only way by which an operator or the platform reads offers: after their gate."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import django_filters
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from portal import formats, time
from portal.access import Actor
from portal.errors import Conflict, Forbidden
from portal.periods import Slot
from portal.web.lists import DayFilter, SearchFilter
from trading.balancing import access, days
from trading.balancing.models import Direction, OfferSet, Product, Selection
from trading.mechanisms import balancing as rules


class FinalOffer(NamedTuple):
    offer: rules.Offer
    provider: str
    receipt: str
    since: datetime


@dataclass(frozen=True)
class Line:
    """A block of a merit order, in MW and EUR."""

    period: int
    start: datetime
    rank: int
    entity: str
    provider: str
    step: int
    from_level: Decimal
    to_level: Decimal
    quantity: Decimal
    total: Decimal
    price: Decimal
    indivisible: bool
    receipt: str
    selected: Decimal


def final_offers(
    actor: Actor,
    where: days.DispatchDay,
    product: rules.Product,
    direction: rules.Direction,
    period: int | None = None,
) -> dict[Slot, list[FinalOffer]]:
    """The offers that count in one period, or in each closed one, earliest first."""
    if not access.overseen(actor).filter(pk=where.area.pk).exists():
        raise Forbidden(_("Only the area's operator may read its offers."))
    closed = where.closed_periods(time.now())
    first = where.periods[0] if period is None else where.period(period)
    if first not in closed:
        gate = formats.when(where.gate(first), where.area.market.zone)
        raise Conflict(_("These offers are sealed until their gate, %s.") % gate, code="sealed")
    with transaction.atomic():
        days.lock_area(where.area)  # waits for offers that were in time and have yet to commit
    with scopes_disabled():
        sets = list(
            OfferSet.objects.filter(
                entity__area=where.area, day=where.day, product=product, direction=direction
            )
            .select_related("entity__provider")
            .order_by("entity", "-version")
            .distinct("entity")
        )
    return {
        each: sorted(_counting(sets, each, where.gate(each)), key=lambda final: final.since)
        for each in (closed if period is None else [first])
    }


def _counting(sets: Sequence[OfferSet], period: Slot, gate: datetime) -> Iterator[FinalOffer]:
    for each in sets:
        entity, found = each.entity, each.offers.get(period.number)
        if found and not (entity.retired_at and entity.retired_at < gate):
            # The version that set this period: a later one would betray work on open periods.
            receipt = each.receipt_of(found.version)
            offer = rules.Offer(entity.terms(gate), found.steps)
            yield FinalOffer(offer, entity.provider.name, receipt, found.since)


def merit_order(direction: rules.Direction, finals: Sequence[FinalOffer]) -> list[rules.Accepted]:
    blocks = rules.merit_order(direction, [final.offer for final in finals])
    return [rules.Accepted(block, 0) for block in blocks]


def merit_lines(direction: rules.Direction, found: Mapping[Slot, list[FinalOffer]]) -> list[Line]:
    return [
        line
        for period, finals in found.items()
        for line in _lines(
            period,
            merit_order(direction, finals),
            {each.offer.entity.name: (each.provider, each.receipt) for each in finals},
        )
    ]


def selection_lines(selection: Selection) -> list[Line]:
    period = Slot(selection.period, selection.start, selection.end, "")
    sources = {each["entity"]: (each["provider"], each["receipt"]) for each in selection.entities}
    return list(_lines(period, selection.taken, sources))


def _lines(
    period: Slot, taken: Sequence[rules.Accepted], sources: Mapping[str, tuple[str, str]]
) -> Iterator[Line]:
    total = 0
    for rank, (block, selected) in enumerate(taken, 1):
        total += block.quantity
        provider, receipt = sources[block.entity]
        yield Line(
            period=period.number,
            start=period.start,
            rank=rank,
            entity=block.entity,
            provider=provider,
            step=block.step,
            from_level=rules.megawatts(block.start),
            to_level=rules.megawatts(block.end),
            quantity=rules.megawatts(block.quantity),
            total=rules.megawatts(total),
            price=rules.euros(block.price),
            indivisible=block.indivisible,
            receipt=receipt,
            selected=rules.megawatts(selected),
        )


def levels(selection: Selection) -> list[dict[str, object]]:
    """Each entity's level before and after, in MW."""
    return [
        each | {key: rules.megawatts(each[key]) for key in ("scheduled", "level")}
        for each in selection.entities
    ]


def selections() -> QuerySet[Selection]:
    return Selection.objects.select_related("area__market", "made_by").order_by("-pk")


class SelectionFilters(django_filters.FilterSet):
    search = SearchFilter("area__name", "area__code")
    day = DayFilter("day", "exact", label=_("Dispatch day"))
    product = django_filters.ChoiceFilter(label=_("Product"), choices=Product.choices)
    direction = django_filters.ChoiceFilter(label=_("Direction"), choices=Direction.choices)
