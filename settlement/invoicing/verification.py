"""Invoices against the ledger."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet, Sum

from participants.ledger.models import Account, Entry
from portal.money import ZERO, rounded
from settlement.invoicing import queries


def _sum(entries: QuerySet[Entry], account: Account) -> Decimal:
    total: Decimal = entries.aggregate(sum=Sum(queries.balance_of(account), default=ZERO))["sum"]
    return total


def differing_invoices() -> Iterator[str]:
    issued: Counter[str] = Counter()
    for invoice in queries.invoices().order_by("pk"):
        series, number = invoice.number.rsplit("-", 1)
        issued[series] += 1
        if int(number) != issued[series]:
            yield f"{invoice} is out of sequence."
            issued[series] = int(number)
        if _sum(queries.billed_entries(invoice), Account.UNBILLED) != invoice.net:
            yield f"{invoice}: its lines do not add up to its net amount."
        if rounded(invoice.net * invoice.tax_rate) != invoice.tax:
            yield f"{invoice}: its tax does not follow from its rate."
        booked = Entry.objects.filter(reference=invoice.number, key__startswith="invoice:")
        if _sum(booked, Account.INVOICED) != invoice.total:
            yield f"{invoice}: the ledger does not hold its total."
        if invoice.open_amount * invoice.total < 0:
            yield f"{invoice}: more than its total is paid."
