"""Setting a project up, its offers, and a bidder's conditions."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas import creation, offers
from auctions.gas.models import Arrangement, GasAuction, Mechanism, Offer, Runtime
from auctions.gas_bids.operations import require_admitted
from auctions.incremental import queries
from auctions.incremental.models import Conditions, Level, Lot, Project
from auctions.lifecycle.gate import GateClosed
from auctions.lifecycle.models import Status
from auctions.mechanisms.gas_calendar import year_period
from auctions.points.models import Point
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, refuse_faults
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import model_faults, one_line

SETTINGS = (
    *("name", "kind", "level_count", "first_year", "years"),
    *("takes_conditions", "description"),
)
MECHANISMS = (Mechanism.ASCENDING_CLOCK, Mechanism.UNIFORM_PRICE, Mechanism.PRO_RATA)


@transaction.atomic
def create_project(
    *,
    actor: Membership,
    point: Point,
    operator: Organisation | None,
    mechanism: str = Mechanism.ASCENDING_CLOCK,
    **terms: Any,
) -> Project:
    """A yearly auction for each level and gas year, all on one timetable (Art. 21.i).

    `terms` are the project's `SETTINGS` and further arguments of `create_auction`.
    """
    creation.require_organiser(actor, point, operator)
    project = Project(point=point, **{name: terms.pop(name) for name in SETTINGS if name in terms})
    project.name = one_line(project.name)
    refuse_faults(model_faults(project) + list(_mechanism_faults(project, mechanism)))
    project.save()
    for number in range(1, project.level_count + 1):
        level = Level.objects.create(project=project, number=number)
        is_season = project.kind == Project.Kind.OPEN_SEASON
        caption = _("Open season, level %d") if is_season else _("Incremental, level %d")
        for year in project.gas_years:
            period = year_period(year)
            auction = creation.create_auction(
                actor=actor,
                point=point,
                operator=operator,
                mechanism=mechanism,
                runtime=Runtime.YEARLY,
                period_start=period.start,
                period_end=period.end,
                arrangement=Arrangement.INCREMENTAL,
                caption=caption % number,
                **terms,
            )
            Lot.objects.create(auction=auction, level=level, gas_year=year)
    # A level is decided as a whole, so all of it must be settled before its first gas year.
    in_project = GasAuction.objects.filter(auction__lot__level__project=project)
    in_project.update(void_at=year_period(project.first_year).start)
    details = {"levels": project.level_count, "years": project.years}
    audit.record(actor, "project.created", project.name, details=details)
    for seller in auction.gas.operators:
        notices.send(
            seller,
            key=f"project:{project.pk}",
            topic=Topic.OPERATIONAL,
            subject=_("Enter your offer levels for %s") % project,
            body=_("A gas year that lacks an operator's offer on %s is cancelled.")
            % formats.when(auction.gas.first_deadline, auction.zone),
            link=project.get_absolute_url(),
        )
    return project


def _mechanism_faults(project: Project, mechanism: str) -> Iterator[Fault]:
    if project.kind == Project.Kind.INCREMENTAL and mechanism != Mechanism.ASCENDING_CLOCK:
        yield Fault("mechanism", _("An incremental auction is an ascending clock (Art. 21.i)."))
    elif mechanism not in MECHANISMS:
        yield Fault("mechanism", _("Choose one of: %s.") % ", ".join(MECHANISMS))


def require_seller(actor: Membership, project: Project) -> None:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not queries.sells_in(actor, project, Permission.SELL):
        raise Forbidden(_("You sell nothing in %s.") % project, code="not_your_auction")


def own_offers(actor: Membership, level: Level) -> list[Offer]:
    """In the gas years that are not cancelled."""
    require_seller(actor, level.project)
    own = Offer.objects.filter(auction__lot__level=level, operator=actor.organisation)
    held = own.exclude(auction__status=Status.CANCELLED).select_related("auction__gas")
    if not (found := list(held.order_by("pk"))):
        raise Conflict(_("This offer level is cancelled."), code="cancelled")
    return found


def offer_level(*, actor: Membership, level: Level, **figures: Any) -> list[Offer]:
    """The same figures for each gas year."""
    rows = [{"auction": offer.key, **figures} for offer in own_offers(actor, level)]
    return offers.enter_offers(actor=actor, rows=rows)


@transaction.atomic
def set_conditions(
    *, actor: Membership, level: Level, minimum_years: int = 1, minimum_quantity: int = 1
) -> Conditions:
    """They are as sealed as bids, and pass the same gate."""
    actor.require(Permission.BID)
    project = level.project
    if not project.takes_conditions:
        raise Conflict(_("%s takes no bidding conditions.") % project, code="no_conditions")
    require_admitted(actor.organisation, level.auctions[0])
    locks.acquire(locks.Space.AUCTION, *(auction.pk for auction in level.auctions), shared=True)
    lock_accounts(actor.organisation_id)
    del level.auctions
    now = time.now()
    if not queries.takes_conditions(level, now):
        raise GateClosed(_("Conditions are taken from publication until the first round closes."))
    conditions = Conditions(
        organisation=actor.organisation,
        level=level,
        minimum_years=minimum_years,
        minimum_quantity=minimum_quantity,
        registered_at=now,
        registered_by=actor.user,
    )
    refuse_faults(model_faults(conditions) or list(_unmeetable(conditions, level)))
    conditions.save()
    until = level.auctions[0].gas.void_at
    audit.record(actor, "bids.conditions_set", str(level), private_until=until, at=now)
    return conditions


def _unmeetable(conditions: Conditions, level: Level) -> Iterator[Fault]:
    offered = [auction.gas.offered for auction in level.auctions if not auction.is_cancelled]
    if conditions.minimum_years > len(offered):
        yield Fault("minimum_years", _("Gas years on offer in this level: %d.") % len(offered))
    if conditions.minimum_quantity > max(offered):
        message = _("No gas year offers more than %s.") % formats.number(max(offered))
        yield Fault("minimum_quantity", message)
