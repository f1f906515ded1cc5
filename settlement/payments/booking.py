"""The entries that settle an invoice, whoever causes them. The caller holds a transaction."""

from datetime import date
from decimal import Decimal

from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Cast, Concat
from django.utils.translation import gettext as _

from participants.collateral.operations import tell
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from portal import formats
from portal.audit import operations as audit
from portal.errors import Conflict
from portal.jobs import outbox
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import RECEIVABLE, invoices

PAYMENT = "payment:"
COLLECTION = "collection:"
REVERSED = "payment-reversed:"


def bank_of(invoice: Invoice) -> Account:
    """An operator's invoice is paid to the operator's own bank."""
    return Account.OPERATOR_BANK if invoice.creditor_id else Account.BANK


def open_amount(invoice: Invoice) -> Decimal:
    return invoices().get(pk=invoice.pk).open_amount


def in_force(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Without what was reversed, and without the reversals."""
    key = Concat(Value(REVERSED), Cast(OuterRef("pk"), CharField()))
    reversal = Entry.objects.filter(organisation=OuterRef("organisation"), key=key)
    return entries.exclude(key__startswith=REVERSED).filter(~Exists(reversal))


def settle(
    actor: Membership | None,
    invoice: Invoice,
    amount: Decimal,
    *,
    key: str,
    value_date: date,
    description: str,
    source: Account | None = None,
    bank_reference: str = "",
) -> Entry:
    """Take `amount`, above zero, off what is open, which frees that much credit (Art. 44.8)."""
    ledger.lock_accounts(invoice.organisation_id)
    left = abs(open_amount(invoice)) - amount
    if left < 0:
        raise Conflict(_("Less than that is open on %s.") % invoice.number, code="not_open")
    source = source or bank_of(invoice)
    entry = ledger.entry(
        invoice.organisation_id,
        amount,
        invoice.currency,
        debit=source if invoice.total > 0 else invoice.receivable_account,
        credit=invoice.receivable_account if invoice.total > 0 else source,
        key=key,
        value_date=value_date,
        description=description,
        reference=invoice.number,
        link=invoice.get_absolute_url(),
        creditor_id=invoice.creditor_id,
        details={"bank_reference": bank_reference.upper()} if bank_reference else {},
    )
    ledger.post(entry)
    audit.record(
        actor,
        "payment.collected" if source == Account.DEPOSIT else "payment.recorded",
        invoice.number,
        organisation=invoice.organisation,
        details={"amount": amount, "reference": bank_reference},
    )
    body = _("%(description)s: %(amount)s. Still open: %(open)s.") % {
        "description": description,
        "amount": formats.money(amount, invoice.currency),
        "open": formats.money(left, invoice.currency),
    }
    subject = _("A payment for %s is recorded") % invoice.number
    tell(invoice.organisation, key, subject, body, entry.link)
    outbox.publish("payment.booked", number=invoice.number)
    return entry


def undo(actor: Membership | None, entry: Entry, *, value_date: date, reason: str) -> Entry:
    """Book the opposite of a payment or a deposit, once."""
    ledger.lock_accounts(entry.organisation_id)
    if not in_force(Entry.objects.filter(pk=entry.pk)).exists():
        raise Conflict(_("This amount is already reversed."), code="already_reversed")
    reversal = ledger.entry(
        entry.organisation_id,
        entry.amount,
        entry.currency,
        debit=Account(entry.credit),
        credit=Account(entry.debit),
        key=f"{REVERSED}{entry.pk}",
        value_date=value_date,
        description=_("Reversed: %s") % reason,
        reference=entry.reference,
        link=entry.link,
        creditor_id=entry.creditor_id,
    )
    ledger.post(reversal)
    details = {"amount": entry.amount, "reason": reason}
    audit.record(
        actor, "payment.reversed", entry.reference, organisation=entry.organisation, details=details
    )
    body = _("%(amount)s of %(day)s counts no longer. %(reason)s") % {
        "amount": formats.money(entry.amount, entry.currency),
        "day": formats.day(entry.value_date),
        "reason": reason,
    }
    subject = _("A payment for %s is reversed") % entry.reference
    tell(entry.organisation, reversal.key, subject, body, entry.link)
    if entry.debit in RECEIVABLE or entry.credit in RECEIVABLE:
        outbox.publish("payment.booked", number=entry.reference)
    return reversal
