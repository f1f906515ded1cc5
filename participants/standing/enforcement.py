"""Notices take effect or lapse, and the member's status follows (CH-IT Art. 50-51)."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from participants.standing import flags, queries, security
from participants.standing.grounds import Ground
from participants.standing.models import (
    Measure,
)
from portal import formats, time
from portal.audit import operations as audit
from portal.jobs import outbox
from portal.notices import operations as notices

Kind, Status = Measure.Kind, Measure.Status


def enforce(measure: Measure, now: datetime) -> None:
    measure.status, measure.in_force_at = Status.IN_FORCE, now
    measure.save()
    log(None, "in_force", measure)
    if not measure.is_suspension:
        others = Measure.objects.filter(organisation=measure.organisation, status=Status.PENDING)
        others.update(status=Status.LAPSED, ended_at=now)
    set_status(measure.organisation)
    if now > measure.notified_at:
        subject = _("You are suspended") if measure.is_suspension else _("Your agreement has ended")
        notify(
            measure, subject, _("The notice of %s took effect.") % formats.when(measure.notified_at)
        )


def set_status(organisation: Organisation) -> None:
    """The caller holds the account's lock, so a closing sees the status before or after."""
    in_force = Measure.objects.filter(organisation=organisation, status=Status.IN_FORCE)
    kinds = set(in_force.values_list("kind", flat=True))
    status = Organisation.Status.SUSPENDED if kinds else Organisation.Status.APPROVED
    if Kind.TERMINATION in kinds:
        status = Organisation.Status.TERMINATED
    organisation.status = status
    row = network_users().filter(pk=organisation.pk)
    if row.exclude(status=status).update(status=status):
        outbox.publish("standing.changed", organisation_id=organisation.pk, status=status.value)
        flags.review(row)


def enforce_due_measures() -> datetime | None:
    """A duty of the clock."""
    now = time.now()
    pending = Measure.objects.filter(status=Status.PENDING).exclude(ground=Ground.REQUEST)
    pending = pending.exclude(kind=Kind.SUSPENSION, organisation__in=queries.excused())
    for measure in pending.order_by("effective_at", "pk"):
        if measure.effective_at > now:
            return measure.effective_at
        with transaction.atomic():
            lock(measure)
            is_held = measure.is_suspension and queries.is_excused(measure.organisation_id)
            if measure.status == Status.PENDING and not is_held:
                enforce(measure, now)
    return None


def release_leavers() -> None:
    """A duty of the clock. A member's own request also waits until all is settled (Art. 51.1)."""
    now = time.now()
    requests = Measure.objects.filter(status=Status.PENDING, ground=Ground.REQUEST)
    for measure in requests.filter(effective_at__lte=now):
        with transaction.atomic():
            lock(measure)
            if measure.status == Status.PENDING and security.is_settled(measure.organisation, now):
                enforce(measure, now)


def lapse_old_notices(organisation: Organisation) -> None:
    """A new agreement is in force, so the notices under the terminated one no longer count."""
    lock_accounts(organisation.pk)
    note = _("A new participation agreement is in force.")
    for measure in Measure.objects.filter(organisation=organisation, status=Status.IN_FORCE):
        measure.status, measure.ended_at, measure.note = Status.LAPSED, time.now(), note
        measure.save()
        log(None, Status.LAPSED, measure)


def lock(measure: Measure) -> None:
    lock_accounts(measure.organisation_id)
    measure.refresh_from_db()


def log(actor: Membership | None, action: str, measure: Measure, **details: object) -> None:
    action = f"{measure.kind}.{action}"
    audit.record(actor, action, str(measure), organisation=measure.organisation, details=details)


def notify(measure: Measure, subject: str, body: str) -> None:
    notices.send(
        measure.organisation,
        key=f"measure:{measure.pk}:{measure.status}",
        subject=subject,
        body=body,
        link=measure.get_absolute_url(),
        with_receipt=True,
    )
