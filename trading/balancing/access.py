"""Who may read and decide what. Providers, operators and the platform share most pages."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from portal.access import Actor, Permission
from portal.errors import Forbidden
from trading.balancing.models import Area


def oversees(actor: Actor) -> bool:
    return actor.can(Permission.FOLLOW_SALES) or actor.can(Permission.MANAGE_MARKETS)


def require_reader(actor: Actor) -> None:
    if not oversees(actor):
        actor.require(Permission.VIEW_BIDS)


def require_overseer(actor: Actor) -> None:
    if not oversees(actor):
        raise Forbidden(_("Your role does not allow this."))


def require_operator(actor: Actor, area: Area) -> None:
    actor.require(Permission.SELL)
    if area.operator_id != actor.organisation_id:
        raise Forbidden(_("Only the area's operator may do this."))
    actor.organisation.require_approved()


def areas() -> QuerySet[Area]:
    return Area.objects.select_related("market", "operator").order_by("code")


def overseen(actor: Actor) -> QuerySet[Area]:
    """The areas whose offers the actor may read once their gates have closed."""
    require_overseer(actor)
    return areas() if actor.is_platform else areas().filter(operator=actor.organisation_id)
