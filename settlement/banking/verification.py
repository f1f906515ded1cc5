"""Statements and payment orders against the ledger."""

from collections.abc import Iterator

from django.db.models import Sum

from participants.ledger import queries as ledger
from participants.ledger.models import Account
from portal.money import ZERO
from settlement.banking import queries
from settlement.banking.models import Line, Payout, PayoutOrder, Statement


def differing_statements() -> Iterator[str]:
    for statement in Statement.objects.annotate(moved=Sum("lines__amount", default=ZERO)):
        if statement.opening + statement.moved != statement.closing:
            yield f"Bank statement {statement}: its lines do not lead to its closing balance."
    matched = ledger.on_account(Account.BANK).filter(bank_match__isnull=False)
    sums = matched.values_list("bank_match__line").annotate(sum=ledger.net_debit(Account.BANK))
    booked = dict(sums)
    for line in Line.objects.iterator(chunk_size=500):
        expected = line.amount if line.status == Line.Status.MATCHED else ZERO
        if (found := booked.get(line.pk, ZERO)) != expected:
            yield f"Bank line {line}: the ledger holds {found} for it, and should hold {expected}."
    for order in PayoutOrder.objects.annotate(paid=Sum("payouts__amount", default=ZERO)):
        if order.paid != order.total:
            yield f"{order}: its payouts do not add up to its total."
    for payout in Payout.objects.filter(status=Payout.Status.PAID).select_related("entry"):
        if not payout.entry or queries.at_bank(payout.entry) != -payout.amount:
            yield f"Payout {payout}: the ledger does not hold its amount."
