from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas.models import StandingOffer
from auctions.lifecycle.models import Auction
from auctions.points.models import Favourite, Point, PointOperator, Side
from auctions.validation.models import Requirement
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal import locks
from portal.access import Permission
from portal.audit import operations as audit
from portal.codes import as_code
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.models import Market
from portal.validation import one_line, save_valid

DESCRIPTION = ("name", "kind", "from_area", "to_area")
OWN_SETTINGS = ("currency", "nomination_id", "information")


@transaction.atomic
def create_point(
    *,
    actor: Membership,
    market: Market,
    code: str,
    eic: str,
    exit_operator: Organisation | None = None,
    entry_operator: Organisation | None = None,
    **description: str,
) -> Point:
    actor.require(Permission.MANAGE_MARKETS)
    point = Point(market=market, code=as_code(code), eic=as_code(eic))
    _describe(point, description)
    audit.record(actor, "point.created", point.code, details={"eic": point.eic, **description})
    _set_operators(actor, point, {Side.EXIT: exit_operator, Side.ENTRY: entry_operator})
    return point


@transaction.atomic
def change_point(*, actor: Membership, point: Point, **changes: Any) -> Point:
    """Code and EIC are fixed. So is the direction, once capacity has been auctioned in it."""
    actor.require(Permission.MANAGE_MARKETS)
    description = {name: changes[name] for name in DESCRIPTION if name in changes}
    before = point.direction
    _describe(point, description)
    if point.direction != before and Auction.objects.filter(point=point).exists():
        message = _("Auctions exist in this direction. Add a point for the other one.")
        raise Invalid.at("from_area", message, code="fixed")
    audit.record(actor, "point.changed", point.code, details=description)
    sides = {side: changes[f"{side}_operator"] for side in Side if f"{side}_operator" in changes}
    _set_operators(actor, point, sides)
    return Point.objects.get(pk=point.pk)


def _describe(point: Point, description: dict[str, str]) -> None:
    locks.acquire(locks.Space.NUMBERING, locks.id_of("points"))
    save_valid(point, {name: one_line(text) for name, text in description.items()})
    twins = Point.objects.filter(
        eic=point.eic, from_area__iexact=point.from_area, to_area__iexact=point.to_area
    )
    if point.direction and (twin := twins.exclude(pk=point.pk).first()):
        message = _("%s already has this EIC and this direction.") % twin.code
        raise Invalid.at("to_area", message, code="taken")


def _set_operators(actor: Membership, point: Point, sides: dict[Side, Organisation | None]) -> None:
    rows = PointOperator.objects.filter(point=point)
    present = {row.side: row.organisation for row in rows}
    changed = {side: new for side, new in sides.items() if present.get(side) != new}
    under_way = Auction.objects.filter(point=point, next_transition_at__isnull=False)
    if any(side in present for side in changed) and under_way.exists():
        raise Conflict(_("An operator cannot leave while auctions are under way at the point."))
    rows.filter(side__in=changed).delete()
    for side, operator in changed.items():
        if operator:
            _add_operator(point, side, operator)
        details = {"side": side, "operator": operator.eic if operator else ""}
        audit.record(actor, "point.operator_assigned", point.code, details=details)
    if rows.all().exists() and not point.direction:
        raise Invalid.at("from_area", _("Give the point its direction before its operators."))


def _add_operator(point: Point, side: Side, operator: Organisation) -> None:
    field = f"{side}_operator"
    if operator.kind != Kind.SYSTEM_OPERATOR or not operator.is_approved:
        raise Invalid.at(field, _("Only approved system operators can sell."))
    if PointOperator.objects.filter(point=point, organisation=operator).exists():
        raise Invalid.at(field, _("The two sides need different operators."))
    PointOperator.objects.create(
        point=point, side=side, organisation=operator, currency=point.market.currency
    )
    Requirement.objects.get_or_create(place_key=point.place_key, operator=operator)  # RBP 8.2.1


def require_side(actor: Membership, point: Point) -> PointOperator:
    """The side on which the actor sells."""
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    side = PointOperator.objects.filter(point=point, organisation=actor.organisation).first()
    if side is None:
        message = _("%(operator)s does not operate %(point)s.")
        raise Forbidden(
            message % {"operator": actor.organisation, "point": point}, code="not_your_point"
        )
    return side


@transaction.atomic
def change_side(*, actor: Membership, point: Point, **settings: str) -> PointOperator:
    """An operator's own settings. Auctions that exist keep their currency."""
    side = require_side(actor, point)
    changes = {name: settings[name].strip() for name in OWN_SETTINGS if name in settings}
    if "currency" in changes:
        changes["currency"] = as_code(changes["currency"])
    priced = StandingOffer.objects.filter(series__point=point, operator=actor.organisation)
    if (
        changes.get("currency", side.currency) != side.currency
        and priced.exclude(reserve_price=None).exists()
    ):
        message = _("Your standing offers here are in %s. Empty them first.") % side.currency
        raise Invalid.at("currency", message, code="in_use")
    save_valid(side, changes)
    audit.record(actor, "point.side_changed", point.code, details=changes)
    return side


@transaction.atomic
def follow(*, actor: Membership, point: Point, alerts: str = Favourite.Alerts.DAILY) -> Favourite:
    actor.require(Permission.VIEW_BIDS)
    if alerts not in Favourite.Alerts.values:
        raise Invalid.at("alerts", _("Choose one of: %s.") % ", ".join(Favourite.Alerts.values))
    favourite, _created = Favourite.objects.update_or_create(
        organisation=actor.organisation, point=point, defaults={"alerts": alerts}
    )
    audit.record(actor, "point.followed", point.code, details={"alerts": alerts})
    return favourite


@transaction.atomic
def unfollow(*, actor: Membership, point: Point) -> None:
    actor.require(Permission.VIEW_BIDS)
    if Favourite.objects.filter(organisation=actor.organisation, point=point).delete()[0]:
        audit.record(actor, "point.unfollowed", point.code)
