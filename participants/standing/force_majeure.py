"""Force majeure: notified, reported on, recognised and ended (CH-IT Art. 52.1-3)."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import require_user_admin
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.standing import queries
from participants.standing.models import ForceMajeure, ForceMajeureReport
from participants.standing.parties import require_agreement, tell_other_party
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.validation import required_text

Status = ForceMajeure.Status


@transaction.atomic
def notify(
    *,
    actor: Membership,
    nature: str,
    start_date: date,
    expected_end_date: date,
    organisation: Organisation | None = None,
) -> ForceMajeure:
    """The platform notifies `organisation`. Without one, a member notifies the platform."""
    if organisation:
        actor.require(Permission.MANAGE_MEMBERS)
    else:
        require_user_admin(actor)
    member, now = organisation or actor.organisation, time.now()
    nature, today = required_text(nature, field="nature"), timezone.localdate(now)
    if not today - queries.LONGEST_NOTICE <= start_date <= today:
        raise Invalid.at("start_date", _("Enter a day within the last two years."))
    _require_ahead(expected_end_date)
    require_agreement(member)
    if ForceMajeure.objects.filter(organisation=member, nature=nature, ended_at=None).exists():
        raise Conflict(_("This notice has already been given."), code="duplicate")
    event = ForceMajeure.objects.create(
        organisation=member,
        by_member=organisation is None,
        nature=nature,
        start_date=start_date,
        expected_end_date=expected_end_date,
        notified_at=now,
    )
    _record(actor, event, "notified", _("Force majeure %s is notified"), _outlook(event, nature))
    return event


@transaction.atomic
def report(
    *, actor: Membership, event: ForceMajeure, text: str, expected_end_date: date
) -> ForceMajeure:
    actor.require(Permission.MANAGE_ORGANISATION)
    _lock_open(event)
    if not may_report(actor, event):
        raise Conflict(_("Only the party that invoked it reports on it."), code="other_party")
    text = required_text(text, field="text")
    _require_ahead(expected_end_date)
    event.expected_end_date = expected_end_date
    event.save()
    ForceMajeureReport.objects.create(
        organisation=event.organisation,
        event=event,
        text=text,
        expected_end_date=expected_end_date,
        reported_at=time.now(),
    )
    _record(actor, event, "reported", _("A report on force majeure %s"), _outlook(event, text))
    return event


@transaction.atomic
def recognise(*, actor: Membership, event: ForceMajeure) -> ForceMajeure:
    """From now until it ends, the member is among `queries.excused`."""
    actor.require(Permission.MANAGE_MEMBERS)
    _lock_open(event)
    if event.recognised_at:
        raise Conflict(_("This force majeure is already recognised."), code="already_recognised")
    event.status, event.recognised_at = Status.RECOGNISED, time.now()
    event.save()
    body = _(
        "Until it ends, the portal sends no overdue notice, raises no incident or flag, and lets "
        "no remedy period end in a suspension (Art. 52.2)."
    )
    _record(actor, event, "recognised", _("Force majeure %s is recognised"), body)
    return event


@transaction.atomic
def end(*, actor: Membership, event: ForceMajeure, reason: str) -> ForceMajeure:
    """The platform also ends a member's, if it does not or no longer accepts it (Art. 52.3)."""
    actor.require(Permission.MANAGE_ORGANISATION)
    _lock_open(event)
    if not may_end(actor, event):
        raise Conflict(_("Only the platform ends what it has invoked."), code="other_party")
    event.note = required_text(reason, field="reason")
    event.status, event.ended_at = Status.ENDED, time.now()
    event.save()
    _record(actor, event, "ended", _("Force majeure %s has ended"), event.note)
    return event


def may_report(actor: Membership, event: ForceMajeure) -> bool:
    return may_end(actor, event) and actor.is_platform != event.by_member


def may_end(actor: Membership, event: ForceMajeure) -> bool:
    is_own = event.by_member and actor.can(Permission.MANAGE_ORGANISATION)
    is_entitled = actor.can(Permission.MANAGE_MEMBERS) if actor.is_platform else is_own
    return is_entitled and not event.ended_at


def _require_ahead(day: date) -> None:
    today = timezone.localdate(time.now())
    if not today <= day <= today + queries.LONGEST_NOTICE:
        raise Invalid.at("expected_end_date", _("Enter a day from today, within two years."))


def _lock_open(event: ForceMajeure) -> None:
    lock_accounts(event.organisation_id)
    event.refresh_from_db()
    if event.ended_at:
        raise Conflict(_("This force majeure has ended."), code="already_closed")


def _outlook(event: ForceMajeure, text: str) -> str:
    days = {"start": formats.day(event.start_date), "end": formats.day(event.expected_end_date)}
    return f"{text}\n\n" + _("Since %(start)s, probably until %(end)s.") % days


def _record(actor: Membership, event: ForceMajeure, action: str, subject: str, body: str) -> None:
    action, member = f"force_majeure.{action}", event.organisation
    audit.record(actor, action, str(event), organisation=member, details={"text": body})
    key = f"{action}:{event.pk}:{event.reports.count()}"
    tell_other_party(actor, event, key, subject % event, body)
