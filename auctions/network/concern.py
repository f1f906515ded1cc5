"""Whether electricity or gas concerns somebody, so that menus show only their own markets."""

from django.db.models import Exists, OuterRef, Q

from auctions.network.models import Border
from auctions.points.models import Point
from participants.agreements import queries as agreements
from participants.organisations.roles import Kind
from portal.web.request import PageRequest


def has_electricity(request: PageRequest) -> bool:
    return _is_concerned(request, Border)


def has_gas(request: PageRequest) -> bool:
    return _is_concerned(request, Point)


def _is_concerned(request: PageRequest, place: type[Border | Point]) -> bool:
    known: dict[type, bool] = vars(request).setdefault("_concerns", {})
    if place not in known:
        known[place] = _work_out(request, place)
    return known[place]


def _work_out(request: PageRequest, place: type[Border | Point]) -> bool:
    """The platform sees all. The public and applicants see what the portal has."""
    actor, places = request.actor, place._default_manager.all()
    if actor and actor.is_platform:
        return True
    if actor and actor.organisation.kind == Kind.SYSTEM_OPERATOR:
        places = places.filter(operators__organisation=actor.organisation_id)
    elif actor and actor.organisation.is_admitted:
        own = agreements.concluded().filter(organisation=actor.organisation_id)
        places = places.filter(Exists(own.filter(Q(market=None) | Q(market=OuterRef("market")))))
    return places.exists()
