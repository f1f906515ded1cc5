from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.points.models import Favourite, Point, PointOperator
from participants.organisations.models import Organisation
from portal.access import Actor, Permission
from portal.web.lists import SearchFilter


def _has_operator() -> Exists:
    return Exists(PointOperator.objects.filter(point=OuterRef("pk")))


def points() -> QuerySet[Point]:
    """Those at which something can be sold come first."""
    found = Point.objects.select_related("market").prefetch_related("operators__organisation")
    return found.annotate(is_operated=_has_operator()).order_by("-is_operated", "name", "code")


def operated_points(operator: Organisation | None) -> QuerySet[Point]:
    """One operator's or, with None, anybody's."""
    found = Point.objects.order_by("name", "code")
    return (
        found.filter(operators__organisation=operator)
        if operator
        else found.filter(_has_operator())
    )


def favourites(actor: Actor | None) -> QuerySet[Favourite]:
    if not (actor and actor.can(Permission.VIEW_BIDS)):
        return Favourite.objects.none()
    own = Favourite.objects.filter(organisation=actor.organisation)
    return own.select_related("point").order_by("pk")


class PointFilters(django_filters.FilterSet):
    search = SearchFilter("name", "code", "eic", "from_area", "to_area")
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=Point.Kind.choices, empty_label=_("Any")
    )
    show = django_filters.ChoiceFilter(
        label=_("Show"),
        choices=[("operated", _("With an operator")), ("favourites", _("My favourites"))],
        empty_label=_("All"),
        method="narrowed",
    )

    def narrowed(self, found: QuerySet[Point], name: str, value: str) -> QuerySet[Point]:
        if value == "operated":
            return found.filter(_has_operator())
        request: Any = self.request
        actor = getattr(getattr(request, "auth", None) or request, "actor", None)
        return found.filter(pk__in=favourites(actor).values("point"))
