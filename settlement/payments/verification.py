"""Payments against invoices."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef

from participants.ledger import queries as ledger
from participants.ledger.models import Entry
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import RECEIVABLE
from settlement.payments import booking


def differing_payments() -> Iterator[str]:
    invoice = Invoice.objects.filter(
        number=OuterRef("reference"),
        organisation=OuterRef("organisation"),
        currency=OuterRef("currency"),
    )
    for account in RECEIVABLE:
        for prefix in (booking.PAYMENT, booking.COLLECTION):
            paid = ledger.on_account(account).filter(~Exists(invoice), key__startswith=prefix)
            for entry in paid:
                yield f"The payment {entry.key} belongs to no invoice of its member and currency."
    for reversal in Entry.objects.filter(key__startswith=booking.REVERSED):
        opposite = Entry.objects.filter(
            pk=reversal.key.removeprefix(booking.REVERSED),
            organisation=reversal.organisation_id,
            reference=reversal.reference,
            amount=reversal.amount,
            debit=reversal.credit,
            credit=reversal.debit,
        )
        if not opposite.exists():
            yield f"A reversal on {reversal.reference} is not the opposite of its payment."
