"""Places where capacity is sold, whatever their kind. Holdings and validations name one by key."""

from typing import Any

from django.db.models import QuerySet

from auctions.network.models import Border
from auctions.network.queries import operated_by
from auctions.points.models import Point
from participants.organisations.models import Organisation

Place = Border | Point

_KINDS: dict[str, type[Place]] = {"border": Border, "point": Point}


def by_key(key: str) -> Place | None:
    kind, _colon, pk = key.partition(":")
    if kind not in _KINDS or not (pk.isdecimal() and len(pk) < 18):
        return None
    return _KINDS[kind].objects.select_related("market").filter(pk=pk).first()


def operators_query(place: Any) -> QuerySet[Any]:
    """The operators' ids, unevaluated, for use as a subquery."""
    ids: QuerySet[Any] = place.operators.values_list("organisation", flat=True)
    return ids


def operator_ids(place: Any) -> list[int]:
    return list(operators_query(place))


def places_of(operator: Organisation) -> list[Place]:
    points = Point.objects.filter(operators__organisation=operator).select_related("market")
    return [*operated_by(operator), *points.order_by("name", "code")]
