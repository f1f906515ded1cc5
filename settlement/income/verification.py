"""Operators' income against the ledger and the published results."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Sum

from auctions.network.models import Border
from auctions.results.charges import CHARGE
from auctions.results.models import AuctionResult
from participants.ledger.models import Account
from participants.ledger.queries import net_debit
from settlement.income import queries


def differing_income() -> Iterator[str]:
    shared: defaultdict[int, Decimal] = defaultdict(Decimal)
    for row in queries.income(queries.entries()):
        shared[row.border.pk] += row.amount
    by_border = queries.entries().values_list("border_id")
    booked = dict(by_border.annotate(sum=net_debit(Account.INCOME)))
    charged = dict(by_border.filter(key__startswith=CHARGE).annotate(sum=Sum("amount")))
    results = AuctionResult.objects.values_list("auction__border")
    published = dict(results.annotate(sum=Sum("congestion_income")))
    for border in Border.objects.order_by("pk"):
        if shared[border.pk] != -booked.get(border.pk, 0):
            yield f"{border}: its operators' shares do not add up to its income in the ledger."
        if charged.get(border.pk, 0) != published.get(border.pk, 0):
            yield f"{border}: its income in the ledger differs from the published results."
