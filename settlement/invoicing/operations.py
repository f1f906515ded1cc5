from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import tax
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations import details
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal import formats, locks, periods, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from settlement.invoicing import jobs, queries
from settlement.invoicing.models import Invoice, InvoiceLine

PAYMENT_WORKING_DAYS = 5  # CH-IT Art. 44.5
PAYOUT_WORKING_DAYS = 7  # Art. 44.7


def run_month(*, actor: Membership, month: date, early: bool = False) -> list[Invoice]:
    """Invoice what was delivered in the month and is not yet billed. Safe to run again.

    A month that has not ended needs `early`; its later results go on a further invoice.
    """
    actor.require(Permission.SETTLE)
    month = periods.month_of(month)
    last_day = periods.next_month(month) - periods.DAY
    if last_day >= timezone.localdate(time.now()) and not early:
        message = _("%s has not ended. Confirm that you want to invoice it early.")
        raise Invalid.at("early", message % formats.month(month), code="month_not_ended")
    if tax.domestic_rate(last_day) is None:
        raise Conflict(_("Enter the VAT rate for that month first."), code="no_vat_rate")
    buyers = dict.fromkeys(draft.organisation for draft in queries.drafts(month))
    return [invoice for buyer in buyers for invoice in _invoice(actor, buyer, month)]


@transaction.atomic
def _invoice(actor: Membership, buyer: Organisation, month: date) -> list[Invoice]:
    # The number is drawn and used under one lock, so that the series has no gap.
    locks.acquire(locks.Space.NUMBERING, locks.id_of("invoices"))
    ledger.lock_accounts(buyer.pk)
    return [_issue(actor, draft, month) for draft in queries.drafts(month, organisation=buyer)]


def _issue(actor: Membership, draft: queries.Draft, month: date) -> Invoice:
    calendar = platform_calendar()
    issue_date = calendar.effective_date(time.now())  # Art. 44.2
    series = f"INV-{issue_date.year}-"
    invoice = Invoice.objects.create(
        organisation=draft.organisation,
        number=f"{series}{Invoice.objects.filter(number__startswith=series).count() + 1:06}",
        month=month,
        issue_date=issue_date,
        due_date=calendar.add(
            issue_date, PAYOUT_WORKING_DAYS if draft.total < 0 else PAYMENT_WORKING_DAYS
        ),
        currency=draft.currency,
        net=draft.net,
        tax_treatment=draft.organisation.tax_treatment,
        tax_rate=draft.tax_rate,
        tax=draft.tax,
        total=draft.total,
        seller=_snapshot(platform()),
        buyer=_snapshot(draft.organisation),
    )
    InvoiceLine.objects.bulk_create(
        InvoiceLine(organisation=draft.organisation, invoice=invoice, entry=entry)
        for entry in draft.entries
    )
    if invoice.net:
        ledger.post(_entry(invoice, invoice.net, Account.UNBILLED, _("Invoice for %s")))
    if invoice.tax:
        ledger.post(_entry(invoice, invoice.tax, Account.TAX, _("VAT on the invoice for %s")))
    audit.record(
        actor,
        "invoice.issued",
        invoice.number,
        organisation=invoice.organisation,
        details={"total": invoice.total},
    )
    enqueue(jobs.deliver, invoice_id=invoice.pk)
    return invoice


def _snapshot(organisation: Organisation) -> dict[str, str]:
    return {name: getattr(organisation, name) for name in (*details.FIELDS, "country_name")}


def _entry(invoice: Invoice, amount: Decimal, account: Account, description: str) -> Entry:
    return ledger.entry(
        invoice.organisation_id,
        abs(amount),
        invoice.currency,
        debit=Account.INVOICED if amount > 0 else account,
        credit=account if amount > 0 else Account.INVOICED,
        key=f"invoice:{invoice.number}:{account}",
        value_date=invoice.issue_date,
        description=description % formats.month(invoice.month),
        reference=invoice.number,
        link=invoice.get_absolute_url(),
    )
