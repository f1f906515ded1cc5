"""The books as an accountant takes them: a trial balance, and a journal of postings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import django_filters
from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Account, Entry
from portal.errors import TooLarge
from portal.money import ZERO
from portal.web.downloads import table_download
from portal.web.lists import DayFilter

MAX_ENTRIES = {"csv": 200_000, "xlsx": 10_000}
COLUMNS = (
    *("entry", "value_date", "booked_at", "account", "account_name", "debit", "credit", "currency"),
    *("organisation", "organisation_name", "creditor", "reference", "description"),
)


@dataclass(frozen=True)
class Turnover:
    account: Account
    currency: str
    debit: Decimal
    credit: Decimal

    @property
    def name(self) -> str:
        return str(self.account.label)

    @property
    def balance(self) -> Decimal:
        return self.debit - self.credit


def trial_balance(entries: QuerySet[Entry]) -> list[Turnover]:
    sides: defaultdict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    sums = entries.order_by().values_list("currency", "debit", "credit").annotate(Sum("amount"))
    for currency, debit, credit, amount in sums:
        sides[currency, debit][0] += amount
        sides[currency, credit][1] += amount
    ordered = sorted(sides, key=lambda key: (key[0], Account.values.index(key[1])))
    return [Turnover(Account(name), currency, *sides[currency, name]) for currency, name in ordered]


def _postings(entries: QuerySet[Entry]) -> Iterator[tuple[object, ...]]:
    names = {account.value: str(account.label) for account in Account}
    rows = entries.order_by("pk").values_list(
        *("pk", "value_date", "booked_at", "debit", "credit", "amount", "currency"),
        *("organisation__eic", "organisation__name", "creditor__eic", "reference", "description"),
    )
    for pk, day, booked_at, debit, credit, amount, *rest in rows.iterator():
        head = (pk, day, timezone.localtime(booked_at).replace(microsecond=0))
        yield *head, debit, names[debit], amount, None, *rest
        yield *head, credit, names[credit], None, amount, *rest


def export(entries: QuerySet[Entry], kind: str) -> HttpResponse:
    """Two postings for each entry. The column names are for programs, and are not translated."""
    kind = "csv" if kind == "csv" else "xlsx"
    if entries[MAX_ENTRIES[kind] :].exists():
        message = _("A journal holds at most %(xlsx)d entries in Excel, and %(csv)d as CSV.")
        raise TooLarge(f"{message % MAX_ENTRIES} {_('Choose a shorter period.')}")
    return table_download("journal", COLUMNS, _postings(entries), kind=kind)


class JournalFilters(django_filters.FilterSet):
    books = django_filters.ChoiceFilter(
        label=_("Books"),
        choices=[("platform", _("The platform's")), ("operators", _("In operators' names"))],
        method="in_books",
        empty_label=_("All"),
    )
    since = DayFilter("value_date", "gte", label=_("Value date from"))
    until = DayFilter("value_date", "lte", label=_("Value date to"))
    # Entries may be booked long after their value date. These export each exactly once.
    booked_since = DayFilter("booked_at", "date__gte", label=_("Booked from"))
    booked_until = DayFilter("booked_at", "date__lte", label=_("Booked to"))

    def in_books(self, found: QuerySet[Entry], name: str, books: str) -> QuerySet[Entry]:
        return found.filter(creditor__isnull=books == "platform")
