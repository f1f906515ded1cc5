"""Numbering and booking, the same for an invoice and for a credit note."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from stdnum.iso7064 import mod_97_10

from participants.collateral.tax import Added, Taxes
from participants.ledger import operations as ledger
from participants.ledger.models import ISSUE_KEY, Account, Entry
from participants.organisations import details
from participants.organisations.models import Organisation
from portal import formats, locks, time
from portal.jobs import outbox
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from settlement.invoicing import jobs
from settlement.invoicing.models import Invoice, InvoiceLine

PAYMENT_WORKING_DAYS = 5  # CH-IT Art. 44.5
PAYOUT_WORKING_DAYS = 7  # Art. 44.7


def lock(organisation_id: int) -> None:
    """A number is drawn and used under one lock, so that its series has no gap."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of("invoices"))
    ledger.lock_accounts(organisation_id)


def snapshot(organisation: Organisation) -> dict[str, str]:
    names = (*details.FIELDS, "country_name", "bank_name")
    return {name: getattr(organisation, name) for name in names}


def number(invoice: Invoice) -> None:
    """Date a new invoice, and give it the next number of its series. Needs `lock`."""
    invoice.issue_date = platform_calendar().effective_date(time.now())  # Art. 44.2
    seller = f"OP{invoice.creditor_id}-" if invoice.creditor_id else ""
    kind = "CN" if invoice.is_credit_note else "INV"
    invoice.series = f"{seller}{kind}-{invoice.issue_date.year}"
    issued = Invoice.objects.filter(series=invoice.series).order_by("sequence")
    invoice.sequence = (issued.values_list("sequence", flat=True).last() or 0) + 1
    invoice.number = f"{invoice.series}-{invoice.sequence:06}"
    plain = invoice.number.replace("-", "")
    invoice.payment_reference = f"RF{mod_97_10.calc_check_digits(f'{plain}RF')}{plain}"


def issue(invoice: Invoice, *, taxes: Taxes, added: Added, entry_ids: Iterable[int]) -> None:
    """Save a numbered invoice with its lines, book it, and queue its document."""
    invoice.parties = [pk for pk in (invoice.organisation_id, invoice.creditor_id) if pk]
    invoice.tax_treatment, invoice.tax_rate, invoice.tax = taxes.treatment, taxes.vat, added.vat
    invoice.withholding_rate, invoice.gross_up = taxes.withholding, added.gross_up
    invoice.levy, invoice.total = added.levy, invoice.net + added.total
    invoice.levies = [
        {"name": name, "rate": str(rate), "amount": str(added.levies[name])}
        for name, rate in taxes.levies.items()
    ]
    days = PAYOUT_WORKING_DAYS if invoice.total < 0 else PAYMENT_WORKING_DAYS
    invoice.due_date = platform_calendar().add(invoice.issue_date, days)
    invoice.save()
    InvoiceLine.objects.bulk_create(
        (
            InvoiceLine(organisation_id=invoice.organisation_id, invoice=invoice, entry_id=pk)
            for pk in entry_ids
        ),
        batch_size=1000,
    )
    _book(invoice)
    enqueue(jobs.deliver, invoice_id=invoice.pk)
    outbox.publish("invoice.issued", invoice_id=invoice.pk)


def _book(invoice: Invoice) -> None:
    subject = f"{invoice.get_kind_display()}, {formats.month(invoice.month)}"
    parts = {
        "net": (invoice.taxable, invoice.unbilled_account, _("net amount")),
        "interest": (invoice.interest, invoice.unbilled_account, _("interest")),
        "levies": (invoice.levy, Account.LEVIES, _("levies")),
        "gross-up": (invoice.gross_up, Account.WITHHOLDING, _("gross-up")),
        "vat": (invoice.tax, invoice.vat_account, _("VAT")),
    }
    entries = []
    for part, (amount, account, label) in parts.items():
        if amount:
            key = f"{ISSUE_KEY}{invoice.number}:{part}"
            entry = receivable(invoice, amount, account, key=key, description=f"{subject}: {label}")
            # It takes the lines off UNBILLED, and so off the month whose taxes they bore.
            entry.tax_month = invoice.month if entry.tax_month and part == "net" else None
            entries.append(entry)
    if entries:
        ledger.post(*entries)


def receivable(invoice: Invoice, amount: Decimal, account: Account, **facts: Any) -> Entry:
    """An entry that adds `amount`, which may be below zero, to what is open on the invoice."""
    return ledger.entry(
        invoice.organisation_id,
        abs(amount),
        invoice.currency,
        debit=invoice.receivable_account if amount > 0 else account,
        credit=account if amount > 0 else invoice.receivable_account,
        reference=invoice.number,
        link=invoice.get_absolute_url(),
        creditor_id=invoice.creditor_id,
        **{"value_date": invoice.issue_date, **facts},
    )
