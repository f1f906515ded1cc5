"""Payment incidents, suspension, reinstatement and termination (CH-IT Art. 46, 50-52)."""

from collections.abc import Callable
from datetime import date, datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral.operations import require_user_admin, tell
from participants.ledger import queries as ledger
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users, platform
from participants.organisations.roles import Kind as OrganisationKind
from participants.standing import flags, grounds, incidents, letters, queries, security
from participants.standing.grounds import Ground
from participants.standing.models import (
    CollateralIncident,
    Flag,
    ForceMajeure,
    Measure,
    PaymentIncident,
)
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs import outbox
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.notices import operations as notices
from portal.notices import receipts
from portal.validation import one_line, required_text

Kind, Status = Measure.Kind, Measure.Status
NOTICE_WORKING_DAYS = {
    Ground.REQUEST: 30,  # Art. 51.1
    Ground.PLATFORM_UNPAID: 20,  # Art. 51.3
    Ground.CONFIDENTIALITY: 20,
    Ground.FORCE_MAJEURE: 10,  # Art. 52.5
}
FORCE_MAJEURE_MONTHS = 6
_incident_checks: list[Callable[[str], None]] = []


def add_incident_check(check: Callable[[str], None]) -> None:
    """`check` gets an invoice's number, and raises if a person may not register its incident."""
    _incident_checks.append(check)


@transaction.atomic
def register_payment_incident(
    *, actor: Membership | None, organisation: Organisation, reference: str
) -> PaymentIncident:
    """Register that the invoice with this number is unpaid. Doing so again changes nothing."""
    if actor:
        actor.require(Permission.MANAGE_COLLATERAL)
    reference = required_text(one_line(reference), field="reference", limit=140).upper()
    lock_accounts(organisation.pk)
    own = PaymentIncident.objects.filter(organisation=organisation)
    if existing := own.filter(reference=reference).first():
        return existing
    for currency in ledger.currencies(organisation.pk):
        if (amount := ledger.open_invoices(organisation.pk, currency).get(reference, ZERO)) > 0:
            break
    else:
        message = _("%s has no unpaid invoice with this number.") % organisation.name
        raise Invalid.at("reference", message, code="not_unpaid")
    for check in _incident_checks if actor else ():
        check(reference)
    now = time.now()
    incident = PaymentIncident.objects.create(
        organisation=organisation,
        reference=reference,
        amount=amount,
        currency=currency,
        registered_at=now,
    )
    audit.record(actor, "payment_incident.registered", reference, organisation=organisation)
    body = _(
        "%(amount)s is unpaid. The platform may now call your collateral, and suspend you. This "
        "is incident number %(count)d this year; three are a ground for termination (Art. 46, 51)."
    ) % {
        "amount": formats.money(incident.amount, currency),
        "count": own.filter(registered_at__year=timezone.localdate(now).year).count(),
    }
    subject = _("A payment incident is registered for %s") % reference
    tell(
        organisation, f"payment-incident:{incident.pk}", subject, body, incident.get_absolute_url()
    )
    flags.review(network_users().filter(pk=organisation.pk))
    return incident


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


def require_agreement(organisation: Organisation) -> None:
    """It also takes the lock of the member's account."""
    lock_accounts(organisation.pk)
    organisation.refresh_from_db(fields=["status"])
    is_party = organisation.status in (Organisation.Status.APPROVED, Organisation.Status.SUSPENDED)
    if not is_party or organisation.kind != OrganisationKind.NETWORK_USER:
        message = _("%s has no participation agreement in force.") % organisation.name
        raise Conflict(message, code="no_agreement")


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
        latest = flags.months_before(timezone.localdate(now), FORCE_MAJEURE_MONTHS)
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
    _log(actor, "notified", measure, ground=measure.ground, reason=measure.reason)
    subject = _("Notice of suspension") if measure.is_suspension else _("Notice of termination")
    ground = f"{measure.get_ground_display()} (Art. {measure.article})."
    parts = [ground, measure.reason, letters.consequence(measure)]
    if not measure.by_member:
        parts.append(_("Please acknowledge receipt on the notice’s page (Art. 53.4)."))
    _notify(measure, subject, "\n\n".join(parts))
    enqueue(letters.issue_notice, measure_id=measure.pk)
    if measure.effective_at <= measure.notified_at:
        _enforce(measure, measure.notified_at)
    return measure


def _enforce(measure: Measure, now: datetime) -> None:
    measure.status, measure.in_force_at = Status.IN_FORCE, now
    measure.save()
    _log(None, "in_force", measure)
    if not measure.is_suspension:
        others = Measure.objects.filter(organisation=measure.organisation, status=Status.PENDING)
        others.update(status=Status.LAPSED, ended_at=now)
    _set_status(measure.organisation)
    if now > measure.notified_at:
        subject = _("You are suspended") if measure.is_suspension else _("Your agreement has ended")
        _notify(
            measure, subject, _("The notice of %s took effect.") % formats.when(measure.notified_at)
        )


def _set_status(organisation: Organisation) -> None:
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
            _lock(measure)
            is_held = measure.is_suspension and queries.is_excused(measure.organisation_id)
            if measure.status == Status.PENDING and not is_held:
                _enforce(measure, now)
    return None


def release_leavers() -> None:
    """A duty of the clock. A member's own request also waits until all is settled (Art. 51.1)."""
    now = time.now()
    requests = Measure.objects.filter(status=Status.PENDING, ground=Ground.REQUEST)
    for measure in requests.filter(effective_at__lte=now):
        with transaction.atomic():
            _lock(measure)
            if measure.status == Status.PENDING and security.is_settled(measure.organisation, now):
                _enforce(measure, now)


def lapse_old_notices(organisation: Organisation) -> None:
    """A new agreement is in force, so the notices under the terminated one no longer count."""
    lock_accounts(organisation.pk)
    note = _("A new participation agreement is in force.")
    for measure in Measure.objects.filter(organisation=organisation, status=Status.IN_FORCE):
        measure.status, measure.ended_at, measure.note = Status.LAPSED, time.now(), note
        measure.save()
        _log(None, Status.LAPSED, measure)


def may_withdraw(actor: Membership, measure: Measure) -> bool:
    """Only the party that gave a notice takes it back."""
    needed = Permission.MANAGE_ORGANISATION if measure.by_member else Permission.MANAGE_MEMBERS
    return measure.can_end and actor.is_platform != measure.by_member and actor.can(needed)


@transaction.atomic
def withdraw(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """Art. 50.4."""
    actor.require(Permission.MANAGE_ORGANISATION)
    _lock(measure)
    if not may_withdraw(actor, measure):
        message = _("Only the party that gave a notice can withdraw it, and only while it stands.")
        raise Conflict(message, code="not_withdrawable")
    return _end(actor, measure, Status.WITHDRAWN, reason)


@transaction.atomic
def confirm_remedy(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """End the notice because its breach is remedied. That reinstates a member (Art. 50.5, 51.3)."""
    actor.require(Permission.MANAGE_MEMBERS)
    _lock(measure)
    if not measure.can_be_remedied:
        raise Conflict(_("This notice cannot be remedied."), code="not_remediable")
    return _end(actor, measure, Status.REMEDIED, reason)


def _end(actor: Membership, measure: Measure, status: str, reason: str) -> Measure:
    was_in_force = measure.status == Status.IN_FORCE
    measure.note = required_text(reason, field="reason")
    measure.status, measure.ended_at = status, time.now()
    measure.save()
    _log(actor, status, measure, reason=measure.note)
    _set_status(measure.organisation)
    if was_in_force and measure.organisation.is_approved:
        subject, outcome = _("You are reinstated"), _("You may take part in auctions again.")
    else:
        subject = _("The notice of %s no longer stands") % formats.when(measure.notified_at)
        outcome = _("Your status: %s.") % measure.organisation.get_status_display()
    _notify(measure, subject, f"{measure.note}\n\n{outcome}")
    return measure


@transaction.atomic
def report_remedy(*, actor: Membership, measure: Measure, reason: str) -> Measure:
    """The member says how it has remedied a suspension event, and asks to be reinstated."""
    require_user_admin(actor)
    remedy = required_text(reason, field="reason")
    _lock(measure)
    if not (measure.is_suspension and measure.can_end):
        raise Conflict(_("This is no suspension that stands."), code="not_remediable")
    measure.remedy, measure.remedy_reported_at = remedy, time.now()
    measure.save()
    _log(actor, "remedy_reported", measure, remedy=remedy)
    return measure


@transaction.atomic
def record_posting(*, actor: Membership, measure: Measure, posted_date: date) -> Measure:
    """The letter has gone by registered mail, by courier or by hand (Art. 53.3(b))."""
    actor.require(Permission.MANAGE_MEMBERS)
    _lock(measure)
    if measure.posted_date or measure.by_member:
        raise Conflict(_("No letter waits to be sent."), code="already_posted")
    first, last = timezone.localdate(measure.notified_at), timezone.localdate(time.now())
    if not first <= posted_date <= last:
        raise Invalid.at("posted_date", _("Enter a day from that of the notice until today."))
    measure.posted_date = posted_date
    measure.save()
    _log(actor, "posted", measure, posted_date=posted_date)
    return measure


def may_acknowledge(actor: Membership, measure: Measure) -> bool:
    needed = Permission.MANAGE_MEMBERS if measure.by_member else Permission.MANAGE_ORGANISATION
    is_recipient = actor.is_platform == measure.by_member
    return is_recipient and actor.can(needed) and not measure.acknowledged_at


@transaction.atomic
def acknowledge(*, actor: Membership, measure: Measure) -> Measure:
    """The recipient confirms that it has the notice (Art. 53.4(c))."""
    actor.require(Permission.MANAGE_ORGANISATION)
    _lock(measure)
    if not may_acknowledge(actor, measure):
        message = _("Only its recipient acknowledges a notice, and only once.")
        raise Conflict(message, code="not_acknowledgeable")
    measure.acknowledged_at = time.now()
    measure.save()
    _log(actor, "acknowledged", measure)
    receipts.acknowledge_keys(actor, [f"measure:{measure.pk}:{Status.PENDING}"])
    subject = _("Receipt is acknowledged: %s") % measure
    body = _("The notice of %s has been received.") % formats.when(measure.notified_at)
    tell_other_party(actor, measure, f"measure:{measure.pk}:acknowledged", subject, body)
    return measure


@scopes_disabled()
def tell_other_party(
    actor: Membership, about: Measure | ForceMajeure, key: str, subject: str, body: str
) -> None:
    recipient = about.organisation
    if not actor.is_platform:
        recipient, subject = platform(), f"{about.organisation}: {subject}"
    link = about.get_absolute_url()
    notices.send(recipient, key=key, subject=subject, body=body, link=link, with_receipt=True)


def _lock(measure: Measure) -> None:
    lock_accounts(measure.organisation_id)
    measure.refresh_from_db()


def _log(actor: Membership | None, action: str, measure: Measure, **details: object) -> None:
    action = f"{measure.kind}.{action}"
    audit.record(actor, action, str(measure), organisation=measure.organisation, details=details)


def _notify(measure: Measure, subject: str, body: str) -> None:
    notices.send(
        measure.organisation,
        key=f"measure:{measure.pk}:{measure.status}",
        subject=subject,
        body=body,
        link=measure.get_absolute_url(),
        with_receipt=True,
    )
