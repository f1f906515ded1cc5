from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import django_filters
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from auctions.limits.ceilings import POINTS
from auctions.limits.models import (
    CapacityLimit,
    FinancialLimit,
    Lock,
    Multiplier,
    Product,
    Step,
    UnbundledLimit,
)
from auctions.network import places
from participants.organisations.models import Organisation
from participants.organisations.queries import directory
from participants.organisations.roles import Kind
from portal.access import Actor, Permission
from portal.errors import Forbidden
from portal.money import ZERO
from portal.web.lists import DayFilter, SearchFilter


class Factors(NamedTuple):
    """One operator's multipliers, by product."""

    operator: Organisation
    multipliers: dict[str, Decimal]


def require_side(actor: Actor, *, or_platform: bool = False) -> None:
    """Limits are followed by the operator that sets them, and by those who see a user's credit."""
    allowed = [Permission.SET_LIMITS, Permission.VIEW_CREDIT]
    allowed += [Permission.MANAGE_COLLATERAL] if or_platform else []
    if not any(map(actor.can, allowed)):
        raise Forbidden(_("Your role does not allow this."))


def limits(actor: Actor) -> QuerySet[FinancialLimit]:
    """With `locked` and `free`, except for the platform."""
    require_side(actor, or_platform=True)
    found = FinancialLimit.objects.select_related("organisation", "operator")
    found = found.order_by("organisation__name", "operator__name", "currency", "pk")
    if actor.is_platform:
        return found
    totals = Lock.objects.filter(limit=OuterRef("pk")).values("limit").annotate(sum=Sum("amount"))
    locked = Coalesce(Subquery(totals.values("sum")), ZERO)
    return found.annotate(locked=locked, free=F("amount") - F("locked"))


def locks(limit: FinancialLimit) -> QuerySet[Lock]:
    return Lock.objects.filter(limit=limit).select_related("limit").order_by("changed_at", "pk")


def trail(limit: FinancialLimit) -> QuerySet[Step]:
    found = Step.objects.filter(limit=limit).select_related("limit", "by")
    return found.annotate(free=F("granted") - F("locked")).order_by("-pk")


def network_users() -> QuerySet[Organisation]:
    return directory().filter(kind=Kind.NETWORK_USER)


def points_of(operator: Organisation) -> list[Any]:
    if operator.kind != Kind.SYSTEM_OPERATOR:
        return []
    return [place for place in places.places_of(operator) if place.place_key.startswith(POINTS)]


def currency_of(operator: Organisation) -> str:
    """That of its tariffs at its first point, to start a form or a file with."""
    for point in points_of(operator)[:1]:
        return str(point.operators.get(organisation=operator).currency)
    return "EUR"


def factors(actor: Actor) -> list[Factors]:
    """An operator's own, or those of the operators that have granted the user a limit."""
    require_side(actor)
    if actor.can(Permission.SET_LIMITS):
        operators = [actor.organisation]
    else:
        operators = list(dict.fromkeys(limit.operator for limit in limits(actor)))
    found = {each.pk: dict.fromkeys(Product.values, Decimal(1)) for each in operators}
    for row in Multiplier.objects.filter(operator__in=operators).order_by("pk"):
        found[row.operator_id][row.product] = row.value
    return [Factors(each, found[each.pk]) for each in operators]


def capacity_limits(actor: Actor) -> QuerySet[CapacityLimit]:
    """Those that an operator has set, or those that bind a network user."""
    require_side(actor)
    found = CapacityLimit.objects.select_related("operator", "organisation").order_by("-pk")
    if actor.can(Permission.SET_LIMITS):
        return found.filter(operator=actor.organisation_id)
    return found.filter(Q(organisation=actor.organisation_id) | Q(organisation=None))


def unbundled_limits(actor: Actor) -> QuerySet[UnbundledLimit]:
    found = UnbundledLimit.objects.filter(operator=actor.organisation_id)
    return found.order_by("place_key", "gas_year")


def is_concerned(actor: Actor) -> bool:
    """Whether it operates a gas point, or there is a limit for it to see."""
    if actor.can(Permission.SET_LIMITS):
        return bool(points_of(actor.organisation))
    return FinancialLimit.objects.exists()


def with_users(eics: Iterable[str]) -> dict[str, Organisation]:
    return {user.eic: user for user in network_users().filter(eic__in=list(eics))}


class LimitFilters(django_filters.FilterSet):
    search = SearchFilter(
        "organisation__name", "organisation__eic", "operator__name", label=_("Name or EIC")
    )
    currency = django_filters.CharFilter(lookup_expr="iexact", label=_("Currency"))


class StepFilters(django_filters.FilterSet):
    search = SearchFilter("reference", label=_("Auction or booking"))
    kind = django_filters.ChoiceFilter(
        label=_("Event"), choices=Step.Kind.choices, empty_label=_("Any")
    )
    since = DayFilter("at", "date__gte", label=_("From"))
    until = DayFilter("at", "date__lte", label=_("To"))


class CapacityFilters(django_filters.FilterSet):
    search = SearchFilter(
        "auction_code", "organisation__name", "operator__name", label=_("Auction or company")
    )


class UnbundledFilters(django_filters.FilterSet):
    gas_year = django_filters.NumberFilter(label=_("Gas year starting in"), max_value=2200)
