"""Places where capacity is sold, whatever their kind. Holdings and validations name one by key."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from auctions.network.models import Border
from auctions.network.queries import operated_by
from auctions.points.models import Point, PointOperator
from participants.organisations.models import Organisation

Place = Border | Point

_KINDS: dict[str, type[Place]] = {"border": Border, "point": Point}


@dataclass(frozen=True)
class OneSide:
    """A point as far as one of its operators has a say."""

    point: Point
    operator_id: int

    def __str__(self) -> str:
        return str(self.point)

    @property
    def place_key(self) -> str:
        return self.point.place_key

    @property
    def operators(self) -> QuerySet[PointOperator]:
        return PointOperator.objects.filter(point=self.point, organisation=self.operator_id)


def bidding_place(auction: Any) -> Place | OneSide:
    """Whose conditions a bidder must meet: for unbundled gas, the seller's alone (RBP Art. 8.2)."""
    if auction.is_gas and not auction.gas.is_bundled:
        return OneSide(auction.point, auction.seller_id)
    place: Place = auction.place
    return place


def bidding_places(auction: Any) -> list[Place | OneSide]:
    """The same for an auction that may be a route, which has one for each point."""
    if not (auction.is_gas and auction.gas.is_route):
        return [bidding_place(auction)]
    return [
        point if len(offers) > 1 else OneSide(point, offers[0].operator_id)
        for point, offers in auction.gas.legs.items()
    ]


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
