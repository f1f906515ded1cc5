from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

import django_filters
from django.db.models import Case, F, Q, QuerySet, Sum, When
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Account, Entry, Total
from portal.money import ZERO
from portal.prepared import Read, prepared
from portal.web.lists import DayFilter, SearchFilter


class Balances(defaultdict[str, Decimal]):
    """By account. `taxable` is the part of UNBILLED that bears tax, by month of delivery."""

    def __init__(self) -> None:
        super().__init__(lambda: ZERO)
        self.taxable: defaultdict[date, Decimal] = defaultdict(Decimal)


def entries() -> QuerySet[Entry]:
    return Entry.objects.select_related("organisation", "creditor").order_by("-pk")


@prepared
def _totals(ids: list[int], currency: str) -> QuerySet[Total, Any]:
    found = Total.objects.filter(organisation__any=ids, currency=currency)
    return found.values_list("organisation", "debit", "credit", "tax_month", "amount")


def balances(organisation_ids: Collection[int], currency: str) -> dict[int, Balances]:
    """Debits less credits on each account of each organisation."""
    return read_balances(list(organisation_ids), currency).get()


def read_balances(ids: list[int], currency: str) -> Read[dict[int, Balances]]:
    return _totals.read(partial(_by_account, ids), ids=ids, currency=currency)


def _by_account(organisation_ids: list[int], sums: list[Any]) -> dict[int, Balances]:
    found = {pk: Balances() for pk in organisation_ids}
    for organisation_id, debit, credit, month, amount in sums:
        found[organisation_id][debit] += amount
        found[organisation_id][credit] -= amount
        if month:
            found[organisation_id].taxable[month] += (
                amount if debit == Account.UNBILLED else -amount
            )
    return found


def on_account(account: Account) -> QuerySet[Entry]:
    return Entry.objects.filter(Q(debit=account) | Q(credit=account))


def net_debit(account: Account) -> Sum:
    """Debits less credits, over entries that all touch the account."""
    signed = Case(When(debit=account, then=F("amount")), default=-F("amount"))
    return Sum(signed, default=ZERO)


def open_invoices(organisation_id: int, currency: str) -> dict[str, Decimal]:
    """What is open on each invoice, by number. Below zero, the platform owes it."""
    found = on_account(Account.INVOICED).filter(organisation=organisation_id, currency=currency)
    sums = found.values("reference").annotate(open=net_debit(Account.INVOICED)).exclude(open=0)
    return dict(sums.order_by("reference").values_list("reference", "open"))


def currencies(organisation_id: int) -> list[str]:
    found = Total.objects.filter(organisation=organisation_id).order_by("currency")
    return list(found.values_list("currency", flat=True).distinct())


class EntryFilters(django_filters.FilterSet):
    search = SearchFilter("description", "reference", "organisation__name", "organisation__eic")
    account = django_filters.ChoiceFilter(
        label=_("Account"), choices=Account.choices, method="on_account", empty_label=_("Any")
    )
    since = DayFilter("value_date", "gte", label=_("From"))
    until = DayFilter("value_date", "lte", label=_("To"))

    def on_account(self, found: QuerySet[Entry], name: str, account: str) -> QuerySet[Entry]:
        return found.filter(Q(debit=account) | Q(credit=account))
