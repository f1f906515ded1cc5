from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import django_filters
from django.db.models import Exists, OuterRef, QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Sale
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction
from auctions.mechanisms.gas_calendar.days import Period, gas_day, month_period
from auctions.points.models import Point, PointOperator
from auctions.storage.models import Facility, OperatorKind, Product, Strip
from participants.organisations.models import Organisation
from portal.web.lists import SearchFilter


def facilities() -> QuerySet[Facility]:
    found = Facility.objects.select_related("point__market", "operator")
    return found.prefetch_related("products").order_by("pk")


def transmission_sides() -> QuerySet[PointOperator]:
    """The sides of points on which the operator acts as a TSO."""
    runs_it = Facility.objects.filter(point=OuterRef("point"), operator=OuterRef("organisation"))
    return PointOperator.objects.filter(~Exists(runs_it)).select_related("point", "organisation")


def is_tso(operator: Organisation | int, point: Point | None = None) -> bool:
    sides = transmission_sides().filter(organisation=operator)
    return (sides.filter(point=point) if point else sides).exists()


class GasOperator(NamedTuple):
    name: str
    eic: str
    kinds: list[OperatorKind]


def gas_operators() -> list[GasOperator]:
    """By name. One company may be of several kinds."""
    names = ("organisation__name", "organisation__eic")
    found = {(*row, "tso") for row in transmission_sides().values_list(*names)}
    found |= set(Facility.objects.values_list("operator__name", "operator__eic", "operator_kind"))
    return [
        GasOperator(name, eic, [kind for kind in OperatorKind if (name, eic, kind) in found])
        for name, eic in sorted({row[:2] for row in found})
    ]


def auctions_at(facility: Facility) -> QuerySet[Auction]:
    found = lifecycle.auctions(GAS).filter(point=facility.point, seller=facility.operator)
    return found.filter(gas__is_bundled=False).order_by("-pk")


def _product(point: Any, seller_id: int, terms: Any) -> Product | None:
    """`terms` are those of a gas auction or a sale."""
    if not terms.own_quality:
        return None
    found = Product.objects.select_related("facility__point", "facility__operator")
    return found.filter(
        facility=point.pk,
        facility__operator=seller_id,
        name=terms.own_quality,
        unit=terms.unit,
        is_firm=terms.is_firm,
    ).first()


def product_of(auction: Auction) -> Product | None:
    """A strip has none of its own."""
    gas = auction.gas
    return None if gas.is_bundled else _product(auction.point, auction.seller_id, gas)


def strips() -> QuerySet[Strip]:
    about = ("auction__gas", "auction__market", "parent", "product__facility__point")
    return Strip.objects.select_related(*about).order_by("auction__period_start", "service", "pk")


def strip_of(auction: Auction) -> Strip | None:
    return strips().filter(auction=auction).first() if auction.gas.own_quality else None


@scopes_disabled()  # the total is public, and a company's own is asked for by its id
def won(auction: Auction, organisation_id: int | None = None) -> int:
    deals = Deal.objects.filter(reference=auction.code)
    deals = deals.filter(organisation=organisation_id) if organisation_id else deals
    return int(deals.aggregate(units=Sum("quantity", default=0))["units"])


def entitlement(organisation_id: int, auction: Auction) -> int | None:
    """The most that a company may take in a strip (Art. 1, "Parent Auction")."""
    strip = strip_of(auction)
    return won(strip.parent, organisation_id) * strip.part.quantity if strip else None


def months_within(start: datetime, end: datetime) -> list[Period]:
    """The whole gas months."""
    months = [month_period(gas_day(start))]
    while months[-1].end < end:
        months.append(month_period(gas_day(months[-1].end)))
    return [month for month in months if start <= month.start and month.end <= end]


def particulars(sale: Sale) -> Iterator[tuple[str, str]]:
    """What the contract of a storage or LNG product states beyond Art. 12.x."""
    if not sale.own_quality or len(sale.sellers) > 1:
        return
    if product := _product(sale.place, sale.sellers[0].operator_id, sale):
        yield from product.facts()
    elif strip := strips().filter(auction__code=sale.reference).first():
        yield str(_("Service")), str(strip.get_service_display())
        yield str(_("Parent auction")), strip.parent.code


def overdrawn_strips() -> Iterator[str]:
    """A check of `tieline verify`."""
    for strip in strips():
        for deal in Deal.objects.filter(reference=strip.auction.code, quantity__gt=0):
            if deal.quantity > won(strip.parent, deal.organisation_id) * strip.part.quantity:
                yield f"{deal}: the strip gave more than was won in {strip.parent}."


class FacilityFilters(django_filters.FilterSet):
    search = SearchFilter("point__name", "point__code", "point__eic", "operator__name")
    operator_kind = django_filters.ChoiceFilter(
        label=_("Kind of operator"), choices=OperatorKind.choices[1:], empty_label=_("Any")
    )
