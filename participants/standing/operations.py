"""Giving notice of suspension or termination (CH-IT Art. 50-52)."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import require_user_admin
from participants.organisations.models import Membership, Organisation
from participants.standing import enforcement, flags, grounds, incidents, letters, queries
from participants.standing.grounds import Ground
from participants.standing.models import (
    CollateralIncident,
    Flag,
    Measure,
)
from participants.standing.parties import require_agreement
from portal import formats, time
from portal.access import Permission
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from portal.periods import add_months
from portal.validation import required_text

Kind, Status = Measure.Kind, Measure.Status
NOTICE_WORKING_DAYS = {
    Ground.REQUEST: 30,  # Art. 51.1
    Ground.PLATFORM_UNPAID: 20,  # Art. 51.3
    Ground.CONFIDENTIALITY: 20,
    Ground.FORCE_MAJEURE: 10,  # Art. 52.5
}
FORCE_MAJEURE_MONTHS = 6


@transaction.atomic
def suspend(
    *,
    actor: Membership,
    organisation: Organisation,
    ground: str,
    reason: str,
    remedy_date: date | None = None,
) -> Measure:
    """At once for a major breach. For a minor one, at close of business on `remedy_date`."""
    actor.require(Permission.MANAGE_MEMBERS)
    measure = _draft(organisation, Kind.SUSPENSION, ground, grounds.SUSPENSION, reason)
    now = measure.notified_at
    if ground == Ground.MINOR:
        if remedy_date is None:
            message = _("A minor breach needs a period to remedy it (Art. 50.2).")
            raise Invalid.at("remedy_date", message, code="required")
        measure.effective_at = queries.deadline_on(remedy_date, now, field="remedy_date")
    elif remedy_date:
        raise Invalid.at("remedy_date", _("Only a minor breach has a period to remedy it."))
    if ground == Ground.UNPAID and not queries.unsettled(organisation.pk):
        raise _unfounded(_("No payment incident is open (Art. 46.3)."))
    if ground == Ground.COLLATERAL:
        late = CollateralIncident.objects.filter(
            organisation=organisation, status=CollateralIncident.Status.OPEN, due_at__lte=now
        )
        if not any(incidents.missing(incident, now) for incident in late):
            raise _unfounded(_("No collateral incident has outlasted its two days (Art. 23.2)."))
    return _serve(actor, measure)


@transaction.atomic
def terminate(
    *,
    actor: Membership,
    organisation: Organisation,
    ground: str,
    reason: str,
    effective_date: date | None = None,
    force_majeure_date: date | None = None,
) -> Measure:
    """The platform's notice: at once, or at close of business on `effective_date` (Art. 51.4)."""
    actor.require(Permission.MANAGE_MEMBERS)
    measure = _draft(organisation, Kind.TERMINATION, ground, grounds.BY_PLATFORM, reason)
    if ground in flags.FLAGGED and not flags.holds_true(organisation, ground, measure.notified_at):
        raise _unfounded(_("The portal’s records do not bear out this ground."))
    if ground == Ground.IDLE and effective_date is None:
        message = _("An inactive member must be told ahead. Name a later day (Art. 51.5(g)).")
        raise Invalid.at("effective_date", message, code="required")
    _schedule(measure, effective_date, force_majeure_date)
    decided = Flag.objects.filter(organisation=organisation, ground=ground, closed_at=None)
    decided.update(closed_at=measure.notified_at, note=str(_("Notice of termination given.")))
    return _serve(actor, measure)


@transaction.atomic
def give_notice(
    *,
    actor: Membership,
    ground: str,
    reason: str,
    effective_date: date | None = None,
    force_majeure_date: date | None = None,
) -> Measure:
    """The member ends its own agreement (Art. 51.1-3, 52.5)."""
    require_user_admin(actor)
    measure = _draft(actor.organisation, Kind.TERMINATION, ground, grounds.BY_MEMBER, reason)
    measure.by_member = True
    _schedule(measure, effective_date, force_majeure_date)
    return _serve(actor, measure)


def _unfounded(message: str) -> Invalid:
    return Invalid.at("ground", message, code="ground_not_met")


def _draft(
    organisation: Organisation, kind: str, ground: str, allowed: dict[Ground, str], reason: str
) -> Measure:
    if ground not in allowed:
        raise Invalid.at("ground", _("Choose one of the grounds that the rules give."))
    reason = required_text(reason, field="reason")
    require_agreement(organisation)
    same = Measure.objects.filter(organisation=organisation, ground=ground, reason=reason)
    if same.filter(status__in=[Status.PENDING, Status.IN_FORCE]).exists():
        raise Conflict(_("This notice has already been given."), code="duplicate")
    now = time.now()
    return Measure(
        organisation=organisation,
        kind=kind,
        ground=ground,
        reason=reason,
        notified_at=now,
        effective_at=now,
    )


def _schedule(measure: Measure, chosen: date | None, force_majeure_date: date | None) -> None:
    now = measure.notified_at
    if measure.ground == Ground.FORCE_MAJEURE:
        latest = add_months(timezone.localdate(now), -FORCE_MAJEURE_MONTHS)
        if force_majeure_date is None or force_majeure_date >= latest:
            message = _("The force majeure must have begun before %s (Art. 52.5).")
            raise Invalid.at("force_majeure_date", message % formats.day(latest))
        measure.reason += "\n" + _("Force majeure since %s.") % formats.day(force_majeure_date)
    if days := NOTICE_WORKING_DAYS.get(Ground(measure.ground)):
        measure.effective_at = platform_calendar().deadline(now, days)
    if chosen:
        later = queries.deadline_on(chosen, now, field="effective_date")
        if later < measure.effective_at:
            message = _("On this ground the agreement ends on %s at the earliest.")
            raise Invalid.at("effective_date", message % formats.when(measure.effective_at))
        measure.effective_at = later


def _serve(actor: Membership, measure: Measure) -> Measure:
    measure.save()
    enforcement.log(actor, "notified", measure, ground=measure.ground, reason=measure.reason)
    subject = _("Notice of suspension") if measure.is_suspension else _("Notice of termination")
    ground = f"{measure.get_ground_display()} (Art. {measure.article})."
    parts = [ground, measure.reason, letters.consequence(measure)]
    if not measure.by_member:
        parts.append(_("Please acknowledge receipt on the notice’s page (Art. 53.4)."))
    enforcement.notify(measure, subject, "\n\n".join(parts))
    enqueue(letters.issue_notice, measure_id=measure.pk)
    if measure.effective_at <= measure.notified_at:
        enforcement.enforce(measure, measure.notified_at)
    return measure
