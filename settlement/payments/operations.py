from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from participants.collateral.operations import require_not_future
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from portal import formats
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.money import require_amount
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import invoices


@transaction.atomic
def record_payment(
    *, actor: Membership, invoice: Invoice, amount: Decimal, value_date: date, reference: str
) -> Entry:
    """Book a transfer against an invoice, which frees that much credit (CH-IT Art. 44.8).

    Where the invoice is in the participant's favour, the transfer is the platform's payout.
    """
    actor.require(Permission.SETTLE)
    require_amount(amount)
    require_not_future(value_date)
    reference = required_text(one_line(reference), field="reference", limit=140)
    ledger.lock_accounts(invoice.organisation_id)
    key = f"payment:{invoice.number}:{reference.upper()}"
    if Entry.objects.filter(organisation=invoice.organisation, key=key).exists():
        message = _("A payment with this reference is already recorded for this invoice.")
        raise Invalid.at("reference", message, code="duplicate")
    open_amount = abs(invoices().get(pk=invoice.pk).open_amount)
    if amount > open_amount:
        message = _("Only %s is open on this invoice. Record any excess as a deposit.")
        raise Invalid.at("amount", message % formats.money(open_amount, invoice.currency))
    entry = ledger.entry(
        invoice.organisation_id,
        amount,
        invoice.currency,
        debit=Account.BANK if invoice.total > 0 else Account.INVOICED,
        credit=Account.INVOICED if invoice.total > 0 else Account.BANK,
        key=key,
        value_date=value_date,
        description=_("Payment, bank reference %s") % reference,
        reference=invoice.number,
        link=invoice.get_absolute_url(),
    )
    ledger.post(entry)
    audit.record(
        actor,
        "payment.recorded",
        invoice.number,
        organisation=invoice.organisation,
        details={"amount": amount, "reference": reference},
    )
    notices.send(
        invoice.organisation,
        key=key,
        topic=Topic.FINANCIAL,
        subject=_("A payment for %s is recorded") % invoice.number,
        body=_("Paid: %(amount)s. Still open: %(open)s.")
        % {
            "amount": formats.money(amount, invoice.currency),
            "open": formats.money(open_amount - amount, invoice.currency),
        },
        link=invoice.get_absolute_url(),
    )
    return entry
