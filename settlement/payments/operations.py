"""Payments that a person records: the platform, or an operator for invoices in its name."""

from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral.operations import reference_key, require_not_future
from participants.ledger import operations as ledger
from participants.ledger.models import Entry
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Actor, Permission
from portal.errors import Conflict, Forbidden, Invalid
from portal.money import require_amount
from portal.validation import one_line, required_text
from settlement.invoicing.models import Invoice
from settlement.payments import booking, queries

EARLIEST_BEFORE_ISSUE = timedelta(days=62)  # one may pay as soon as the delivery month begins


def may_record(actor: Actor, invoice: Invoice) -> bool:
    if invoice.creditor_id:
        return actor.organisation_id == invoice.creditor_id and actor.can(Permission.SET_LIMITS)
    return actor.can(Permission.SETTLE)


def require_recorder(actor: Actor, invoice: Invoice | None = None) -> None:
    if not actor.can(Permission.SET_LIMITS):
        actor.require(Permission.SETTLE)
    if invoice and not may_record(actor, invoice):
        raise Forbidden(_("Only %s records this invoice’s payments.") % invoice.seller["name"])


@transaction.atomic
@scopes_disabled()  # an operator books on its customer's account
def record_payment(
    *, actor: Membership, invoice: Invoice, amount: Decimal, value_date: date, reference: str
) -> Entry:
    """Book a transfer against an invoice, which frees that much credit (CH-IT Art. 44.8).

    Where the invoice is in the participant's favour, the transfer is the seller's payout.
    """
    require_recorder(actor, invoice)
    require_amount(amount)
    require_not_future(value_date, earliest=invoice.issue_date - EARLIEST_BEFORE_ISSUE)
    reference = required_text(one_line(reference), field="reference", limit=140)
    ledger.lock_accounts(invoice.organisation_id)
    key = f"{booking.PAYMENT}{invoice.number}:{reference_key(reference)}"
    earlier = queries.payments_of(invoice).filter(
        Q(key=key) | Q(details__bank_reference=reference.upper())
    )
    if booking.in_force(earlier).exists():
        message = _("A payment with this reference is already recorded for this invoice.")
        raise Invalid.at("reference", message, code="duplicate")
    if reversed_before := earlier.count():
        key += f":again-{reversed_before}"
    if amount > (most := abs(booking.open_amount(invoice))):
        message = _("Only %s is open on this invoice.") % formats.money(most, invoice.currency)
        if invoice.total > 0 and not invoice.creditor_id:
            message += " " + _("Record any excess as a deposit.")
        raise Invalid.at("amount", message)
    return booking.settle(
        actor,
        invoice,
        amount,
        key=key,
        value_date=value_date,
        description=_("Payment, bank reference %s") % reference,
        bank_reference=reference,
    )


@transaction.atomic
@scopes_disabled()
def reverse_payment(*, actor: Membership, invoice: Invoice, payment: Entry, reason: str) -> Entry:
    """Take back a payment that was recorded by mistake. That much is open again."""
    require_recorder(actor, invoice)
    reason = required_text(one_line(reason), field="reason")
    ledger.lock_accounts(invoice.organisation_id)
    if not queries.reversible(invoice).filter(pk=payment.pk).exists():
        message = _(
            "Only a payment recorded by hand is reversed here, and only once. "
            "For one that is on a bank statement, undo that line."
        )
        raise Conflict(message, code="not_reversible")
    return booking.undo(actor, payment, value_date=timezone.localdate(time.now()), reason=reason)
