"""Automatic collection from the business account (CH-IT Art. 44.6(a))."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.ledger import queries as ledger
from participants.ledger.models import Account, Entry
from participants.ledger.operations import lock_accounts
from portal import time
from portal.jobs.queue import enqueue
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import withholding_to_record
from settlement.payments import booking, methods, queries
from settlement.payments.models import PaymentMethod


def collectable() -> list[Invoice]:
    """What is due from members who pay by collection and have money on their account."""
    due = list(queries.receivables().filter(due_date__lte=timezone.localdate(time.now())))
    ids = {invoice.organisation_id for invoice in due}
    agreements, balances = methods.Agreements(ids), ledger.balances(ids, CURRENCY)
    return [
        invoice
        for invoice in due
        if agreements.of(invoice) == PaymentMethod.COLLECTION
        and balances[invoice.organisation_id][Account.DEPOSIT] < 0
    ]


def watch_due_dates() -> None:
    if collectable():
        enqueue(collect_all)


def collect_all() -> None:
    for invoice in collectable():
        collect(invoice)


def payable(invoice: Invoice) -> Decimal:
    """What is open, less the gross-up, which the member pays to its tax office (Art. 43)."""
    return booking.open_amount(invoice) - withholding_to_record(invoice)


@transaction.atomic
def collect(invoice: Invoice) -> Entry | None:
    """Take what is due, or as much as the account holds. The rest follows once it is funded."""
    member = invoice.organisation_id
    lock_accounts(member)
    is_due = invoice.due_date <= timezone.localdate(time.now())
    if not is_due or methods.method_of(invoice) != PaymentMethod.COLLECTION:
        return None
    deposit = -ledger.balances([member], CURRENCY)[member][Account.DEPOSIT]
    if (amount := min(payable(invoice), deposit)) <= 0:
        return None
    return booking.settle(
        None,
        invoice,
        amount,
        key=f"{booking.COLLECTION}{invoice.number}:{queries.payments_of(invoice).count()}",
        value_date=_funded_since(invoice, spare=deposit - amount),
        description=_("Collected from the business account"),
        source=Account.DEPOSIT,
    )


def _funded_since(invoice: Invoice, *, spare: Decimal) -> date:
    """The day since which the money has been there, so that a late clock costs no interest."""
    later = ledger.on_account(Account.DEPOSIT).filter(
        organisation=invoice.organisation_id, currency=CURRENCY, value_date__gt=invoice.due_date
    )
    days = later.values_list("value_date").annotate(paid_out=ledger.net_debit(Account.DEPOSIT))
    for day, paid_out in days.order_by("-value_date"):
        spare += paid_out
        if spare < 0:
            return day
    return invoice.due_date
