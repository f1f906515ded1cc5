"""A notice that was given is posted, acknowledged, remedied or withdrawn (CH-IT Art. 50, 53)."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import require_user_admin
from participants.organisations.models import Membership
from participants.standing import enforcement
from participants.standing.models import Measure
from participants.standing.parties import tell_other_party
from portal import formats, time
from portal.access import Permission
from portal.errors import Conflict, Invalid
from portal.notices import receipts
from portal.validation import required_text

Status = Measure.Status


def may_withdraw(actor: Membership, measure: Measure) -> bool:
    """Only the party that gave a notice takes it back."""
    needed = Permission.MANAGE_ORGANISATION if measure.by_member else Permission.MANAGE_MEMBERS
    return measure.can_end and actor.is_platform != measure.by_member and actor.can(needed)


@transaction.atomic
def withdraw(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """Art. 50.4."""
    actor.require(Permission.MANAGE_ORGANISATION)
    enforcement.lock(measure)
    if not may_withdraw(actor, measure):
        message = _("Only the party that gave a notice can withdraw it, and only while it stands.")
        raise Conflict(message, code="not_withdrawable")
    return _end(actor, measure, Status.WITHDRAWN, reason)


@transaction.atomic
def confirm_remedy(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """End the notice because its breach is remedied. That reinstates a member (Art. 50.5, 51.3)."""
    actor.require(Permission.MANAGE_MEMBERS)
    enforcement.lock(measure)
    if not measure.can_be_remedied:
        raise Conflict(_("This notice cannot be remedied."), code="not_remediable")
    return _end(actor, measure, Status.REMEDIED, reason)


def _end(actor: Membership, measure: Measure, status: str, reason: str) -> Measure:
    was_in_force = measure.status == Status.IN_FORCE
    measure.note = required_text(reason, field="reason")
    measure.status, measure.ended_at = status, time.now()
    measure.save()
    enforcement.log(actor, status, measure, reason=measure.note)
    enforcement.set_status(measure.organisation)
    if was_in_force and measure.organisation.is_approved:
        subject, outcome = _("You are reinstated"), _("You may take part in auctions again.")
    else:
        subject = _("The notice of %s no longer stands") % formats.when(measure.notified_at)
        outcome = _("Your status: %s.") % measure.organisation.get_status_display()
    enforcement.notify(measure, subject, f"{measure.note}\n\n{outcome}")
    return measure


@transaction.atomic
def report_remedy(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """The member says how it has remedied a suspension event, and asks to be reinstated."""
    require_user_admin(actor)
    remedy = required_text(reason, field="reason")
    enforcement.lock(measure)
    if not (measure.is_suspension and measure.can_end):
        raise Conflict(_("This is no suspension that stands."), code="not_remediable")
    measure.remedy, measure.remedy_reported_at = remedy, time.now()
    measure.save()
    enforcement.log(actor, "remedy_reported", measure, remedy=remedy)
    return measure


@transaction.atomic
def record_posting(*, actor: Membership, measure: Measure, posted_date: date) -> Measure:
    """The letter has gone by registered mail, by courier or by hand (Art. 53.3(b))."""
    actor.require(Permission.MANAGE_MEMBERS)
    enforcement.lock(measure)
    if measure.posted_date or measure.by_member:
        raise Conflict(_("No letter waits to be sent."), code="already_posted")
    first, last = timezone.localdate(measure.notified_at), timezone.localdate(time.now())
    if not first <= posted_date <= last:
        raise Invalid.at("posted_date", _("Enter a day from that of the notice until today."))
    measure.posted_date = posted_date
    measure.save()
    enforcement.log(actor, "posted", measure, posted_date=posted_date)
    return measure


def may_acknowledge(actor: Membership, measure: Measure) -> bool:
    needed = Permission.MANAGE_MEMBERS if measure.by_member else Permission.MANAGE_ORGANISATION
    is_recipient = actor.is_platform == measure.by_member
    return is_recipient and actor.can(needed) and not measure.acknowledged_at


@transaction.atomic
def acknowledge(*, actor: Membership, measure: Measure) -> Measure:
    """The recipient confirms that it has the notice (Art. 53.4(c))."""
    actor.require(Permission.MANAGE_ORGANISATION)
    enforcement.lock(measure)
    if not may_acknowledge(actor, measure):
        message = _("Only its recipient acknowledges a notice, and only once.")
        raise Conflict(message, code="not_acknowledgeable")
    measure.acknowledged_at = time.now()
    measure.save()
    enforcement.log(actor, "acknowledged", measure)
    receipts.acknowledge_keys(actor, [f"measure:{measure.pk}:{Status.PENDING}"])
    subject = _("Receipt is acknowledged: %s") % measure
    body = _("The notice of %s has been received.") % formats.when(measure.notified_at)
    key = f"measure:{measure.pk}:acknowledged"
    tell_other_party(actor, measure, key, subject, body, with_receipt=False)
    return measure
