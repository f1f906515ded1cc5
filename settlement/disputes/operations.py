"""Nothing here holds up a payment: collection and late payment ignore disputes (Art. 45.3)."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import require_user_admin, tell
from participants.ledger import operations as ledger
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from portal.money import require_amount
from portal.validation import required_text
from settlement.disputes import queries, remedies
from settlement.disputes.models import CORRECTION_WORKING_DAYS, Cause, Dispute
from settlement.invoicing import issuing
from settlement.invoicing.models import Invoice

AGREE_WORKING_DAYS = 10  # Art. 45.2
Kind, Status = Dispute.Kind, Dispute.Status


def _record(
    actor: Membership | None, dispute: Dispute, event: str, subject: str, body: str
) -> None:
    """Save a step, log it, and tell the side that did not take it."""
    dispute.save()
    audit.record(
        actor,
        f"dispute.{event}",
        dispute.number,
        organisation=dispute.organisation,
        details={"invoice": dispute.invoice.number, "text": body},
    )
    for side in (dispute.organisation, platform()):
        if not actor or actor.organisation_id != side.pk:
            key = f"dispute:{dispute.pk}:{event}:{dispute.cause}"
            tell(side, key, subject % dispute.invoice.number, body, dispute.get_absolute_url())


def _new(invoice: Invoice, kind: str, amount: Decimal, nature: str) -> Dispute:
    require_amount(amount)
    nature = required_text(nature, field="nature")
    if invoice.creditor:
        raise Conflict(_("Take this up with %s.") % invoice.seller["name"], code="operator_invoice")
    ledger.lock_accounts(invoice.organisation_id)
    undecided = [Status.OPEN, Status.ESCALATED]
    if other := Dispute.objects.filter(invoice=invoice, kind=kind, status__in=undecided).first():
        raise Conflict(_("%s about this invoice is still open.") % other, code="already_open")
    return Dispute(
        organisation=invoice.organisation,
        invoice=invoice,
        kind=kind,
        amount=amount,
        nature=nature,
        raised_at=time.now(),
    )


def _require_buyer(actor: Membership, invoice: Invoice) -> None:
    require_user_admin(actor)
    if actor.organisation_id != invoice.organisation_id:
        raise Forbidden(_("This is another member’s invoice."))


def require_party(actor: Membership) -> None:
    if not actor.can(Permission.SETTLE):
        require_user_admin(actor)


@transaction.atomic
def raise_dispute(*, actor: Membership, invoice: Invoice, amount: Decimal, nature: str) -> Dispute:
    _require_buyer(actor, invoice)
    dispute = _new(invoice, Kind.DISPUTE, amount, nature)
    if dispute.raised_at >= (end := queries.window_ends_at(invoice)):
        message = _(
            "The time to dispute it ended on %s, so it counts as accepted (Art. 45.1). "
            "You can still report an error."
        )
        raise Conflict(message % formats.when(end), code="window_closed")
    dispute.agree_by = platform_calendar().deadline(dispute.raised_at, AGREE_WORKING_DAYS)
    body = f"{invoice.organisation}, {formats.money(amount, invoice.currency)}: {dispute.nature}"
    _record(actor, dispute, "raised", _("%s is disputed"), body)
    return dispute


@transaction.atomic
def report_error(*, actor: Membership, invoice: Invoice, amount: Decimal, nature: str) -> Dispute:
    """Start the deadline of Art. 44.9: the shortest, until the platform names another cause."""
    if not actor.can(Permission.SETTLE):
        _require_buyer(actor, invoice)
    dispute = _new(invoice, Kind.ERROR, amount, nature)
    dispute.by_platform = actor.is_platform
    _set_cause(dispute, Cause.ORDINARY)
    body = f"{formats.money(amount, invoice.currency)}: {dispute.nature}"
    _record(actor, dispute, "raised", _("An error is reported in %s"), body)
    return dispute


def _set_cause(dispute: Dispute, cause: str) -> str:
    if cause not in Cause.values:
        raise Invalid.at("cause", _("Choose one of the causes of Art. 44.9."))
    deadline = platform_calendar().deadline(dispute.raised_at, CORRECTION_WORKING_DAYS[cause])
    dispute.cause, dispute.settle_by = cause, deadline
    return _("It is to be corrected and settled by %s (Art. 44.9).") % formats.when(deadline)


def _take(dispute: Dispute) -> None:
    ledger.lock_accounts(dispute.organisation_id)
    dispute.refresh_from_db()
    if not dispute.is_undecided:
        raise Conflict(_("This case is already decided."), code="already_decided")


@transaction.atomic
def classify(*, actor: Membership, dispute: Dispute, cause: str) -> Dispute:
    """Acknowledge an error and name its cause, which sets the deadline from the first notice."""
    actor.require(Permission.SETTLE)
    _take(dispute)
    body = _set_cause(dispute, cause)
    _record(actor, dispute, "classified", _("The error in %s is acknowledged"), body)
    return dispute


@transaction.atomic
def record_letter(*, actor: Membership, dispute: Dispute, letter_date: date) -> Dispute:
    actor.require(Permission.SETTLE)
    _take(dispute)
    if not dispute.invoice.month <= letter_date <= timezone.localdate(time.now()):
        raise Invalid.at("letter_date", _("Enter the day on which the letter arrived."))
    dispute.letter_date = letter_date
    body = _("It arrived on %s.") % formats.day(letter_date)
    _record(actor, dispute, "letter", _("Your letter about %s has arrived"), body)
    return dispute


def _decide(dispute: Dispute, status: str, reason: str) -> None:
    _take(dispute)
    dispute.status, dispute.decided_at, dispute.decision = status, time.now(), reason


@transaction.atomic
def withdraw(*, actor: Membership, dispute: Dispute) -> Dispute:
    _require_buyer(actor, dispute.invoice)
    if dispute.by_platform:
        raise Conflict(_("The platform reported this error, and decides on it."), code="not_yours")
    _decide(dispute, Status.WITHDRAWN, "")
    _record(actor, dispute, "withdrawn", _("The case about %s is withdrawn"), dispute.nature)
    return dispute


@transaction.atomic
def reject(*, actor: Membership, dispute: Dispute, reason: str) -> Dispute:
    actor.require(Permission.SETTLE)
    _decide(dispute, Status.REJECTED, required_text(reason, field="reason"))
    _record(actor, dispute, "rejected", _("%s stands as issued"), dispute.decision)
    return dispute


@transaction.atomic
def uphold(
    *, actor: Membership, dispute: Dispute, remedy: str, net: Decimal, reason: str, line: str = ""
) -> Dispute:
    """Put the invoice right by `net` and its taxes. A dispute's remedy bears interest (45.4–5)."""
    actor.require(Permission.SETTLE)
    issuing.lock(dispute.organisation_id)
    _decide(dispute, Status.UPHELD, required_text(reason, field="reason"))
    outcome = remedies.carry_out(actor, dispute, remedy=remedy, net=net, line=line)
    body = f"{dispute.decision} {outcome}"
    _record(actor, dispute, "upheld", _("%s is corrected"), body)
    remedies.close_if_paid(dispute)
    return dispute


def _to_review() -> list[Dispute]:
    late = Dispute.objects.filter(status=Status.OPEN, agree_by__lte=time.now())
    return list(late | Dispute.objects.filter(status=Status.UPHELD))


def watch_disputes() -> None:
    if _to_review():
        enqueue(review_all)


def review_all() -> None:
    for dispute in _to_review():
        _review(dispute)


@transaction.atomic
def _review(dispute: Dispute) -> None:
    ledger.lock_accounts(dispute.organisation_id)
    dispute.refresh_from_db()
    if dispute.status == Status.UPHELD:
        remedies.close_if_paid(dispute)
    elif dispute.status == Status.OPEN:
        dispute.status = Status.ESCALATED
        body = _(
            "Ten working days have passed without agreement, so the dispute resolution of Art. 49 "
            "applies. The platform records its outcome in the portal."
        )
        _record(None, dispute, "escalated", _("The dispute about %s is unresolved"), body)
