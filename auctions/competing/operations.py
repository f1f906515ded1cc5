from collections.abc import Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from auctions.competing import queries
from auctions.competing.matching import misfit
from auctions.competing.models import Competition, Matching
from auctions.gas import queries as gas_queries
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Status
from auctions.points.models import Point, PointOperator
from participants.organisations.models import Membership, Organisation
from portal import formats, locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import model_faults, one_line, save_valid

MAX_POINTS = 20
CHANGEABLE = ("name", "shared", "is_active")


def may_manage(actor: Actor | None, operator: Organisation) -> bool:
    """The operator on side 1, or the platform at its request (Art. 18.i)."""
    if actor is None:
        return False
    is_own = actor.can(Permission.SELL) and actor.organisation_id == operator.pk
    return is_own or actor.can(Permission.MANAGE_AUCTIONS)


def require_manager(actor: Membership, operator: Organisation) -> None:
    if not may_manage(actor, operator):
        message = _("Only %s, whose capacity is shared, or the platform may do this.")
        raise Forbidden(message % operator, code="not_your_side")
    operator.require_approved()


@transaction.atomic
def match_points(
    *,
    actor: Membership,
    points: Sequence[Point],
    operator: Organisation | None = None,
    name: str,
    **product: Any,
) -> Matching:
    """It applies to auctions that are published from now on. `operator` defaults to the actor's."""
    if operator is None and actor.is_platform:
        raise Invalid.at("operator", _("Name the operator on side 1."), code="required")
    operator, points = operator or actor.organisation, list(dict.fromkeys(points))
    require_manager(actor, operator)
    matching = Matching(operator=operator, name=one_line(name), **product)
    refuse_faults(model_faults(matching) + list(_point_faults(operator, points)))
    _require_room(matching, points, field="points")
    matching.save()
    matching.points.set(points)
    details = {"points": [point.code for point in points], "shared": matching.shared}
    audit.record(actor, "matching.created", matching.name, organisation=operator, details=details)
    _tell(matching, f"matching:{matching.pk}", _("Points are matched in “%s”") % matching, matching)
    return matching


def _point_faults(operator: Organisation, points: Sequence[Point]) -> Iterator[Fault]:
    if not 2 <= len(points) <= MAX_POINTS:
        yield Fault("points", _("Choose from 2 to %d points.") % MAX_POINTS)
        return
    if len({point.market_id for point in points}) > 1:
        yield Fault("points", _("The points must belong to one market."))
    for point in points:
        if operator.pk not in point.operator_ids:
            message = _("%(operator)s does not operate %(point)s.")
            yield Fault("points", message % {"operator": operator, "point": point})


def _require_room(matching: Matching, points: Sequence[Point], *, field: str) -> None:
    """No other matching has these points, and what is planned at them can compete."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of("matchings"))
    product = {"runtime": matching.runtime, "is_firm": matching.is_firm}
    others = Matching.objects.filter(is_active=True, points__in=points, **product)
    if other := others.exclude(pk=matching.pk).first():
        message = _("“%s” already matches one of these points for this product (Art. 18.ii).")
        raise Invalid.at(field, message % other, code="taken")
    series = gas_queries.running_series().filter(point__in=points, **product)
    drafts = lifecycle.auctions(GAS).filter(
        point__in=points,
        status=Status.SETTING,
        is_practice=False,
        gas_offers__operator=matching.operator,
        gas__arrangement="",
        **{f"gas__{name}": value for name, value in product.items()},
    )
    planned = [
        *(
            (s, s.mechanism, s)
            for s in series.filter(Q(operator=None) | Q(operator=matching.operator))
        ),
        *((auction, auction.mechanism, auction.gas) for auction in drafts),
    ]
    for subject, mechanism, terms in planned:
        if why := misfit(matching, mechanism, terms):
            message = _("%(subject)s could not compete. %(why)s") % {"subject": subject, "why": why}
            raise Invalid.at(field, message, code="cannot_compete")


@transaction.atomic
def change_matching(*, actor: Membership, matching: Matching, **changes: Any) -> Matching:
    """Auctions that are already published keep competing, for the capacity that they had."""
    require_manager(actor, matching.operator)
    locks.acquire(locks.Space.NUMBERING, locks.id_of("matchings"))
    matching.refresh_from_db()
    changes = {name: changes[name] for name in CHANGEABLE if name in changes}
    if "name" in changes:
        changes["name"] = one_line(changes["name"])
    if changes.get("is_active") and not matching.is_active:
        _require_room(matching, list(matching.points.all()), field="is_active")
    save_valid(matching, changes)
    audit.record(
        actor, "matching.changed", matching.name, organisation=matching.operator, details=changes
    )
    return matching


@transaction.atomic
def set_shared(*, actor: Membership, competition: Competition, shared: int) -> Competition:
    """The capacity of one auction date, between its two editing deadlines."""
    matching = competition.matching
    require_manager(actor, matching.operator)
    locks.acquire(locks.Space.AUCTION, *competition.competitors.values_list("pk", flat=True))
    now = time.now()
    if not queries.is_editable(competition, now):
        message = _("The shared capacity is final since the second editing deadline (Art. 9.2.3).")
        raise Conflict(message, code="not_editable")
    save_valid(competition, {"shared": shared})
    details = {"competition": competition.pk, "shared": shared}
    audit.record(
        actor, "competition.changed", matching.name, organisation=matching.operator, details=details
    )
    subject = _("The shared capacity has changed in %s") % competition
    _tell(matching, f"competition:{competition.pk}:{now.isoformat()}", subject, competition)
    return competition


def _tell(matching: Matching, key: str, subject: str, about: Matching | Competition) -> None:
    body = _("%(product)s auctions of %(operator)s at %(points)s share %(shared)s %(unit)s.") % {
        "product": matching.product_label,
        "operator": matching.operator,
        "points": "; ".join(map(str, matching.points.all())),
        "shared": formats.number(about.shared),
        "unit": matching.unit,
    }
    sides = PointOperator.objects.filter(point__in=matching.points.all())
    for operator in {side.organisation for side in sides.select_related("organisation")}:
        link = about.get_absolute_url()
        notices.send(
            operator, key=key, topic=Topic.OPERATIONAL, subject=subject, body=body, link=link
        )
