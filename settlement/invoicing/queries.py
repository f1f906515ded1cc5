from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

import django_filters
from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral import tax
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation
from portal import formats, periods, time
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.money import ZERO, rounded
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from settlement.invoicing.models import Invoice, InvoiceStatus

INVOICE_BY_WORKING_DAY = 10  # CH-IT Art. 44.1


@dataclass(frozen=True)
class Draft:
    """An invoice as the monthly run would issue it now."""

    organisation: Organisation
    currency: str
    entries: list[Entry]
    tax_rate: Decimal

    @property
    def net(self) -> Decimal:
        return sum((billed_amount(entry) for entry in self.entries), ZERO)

    @property
    def tax(self) -> Decimal:
        return rounded(self.net * self.tax_rate)

    @property
    def total(self) -> Decimal:
        return self.net + self.tax


def unbilled() -> QuerySet[Entry]:
    """Charges, and what is netted against them (CH-IT Art. 44.4), that no invoice has yet."""
    found = Entry.objects.filter(Q(debit=Account.UNBILLED) | Q(credit=Account.UNBILLED))
    return found.filter(invoice_line=None).exclude(key__startswith="invoice:")


def billed_amount(entry: Entry) -> Decimal:
    """Below zero for what is credited to the participant."""
    return entry.amount if entry.debit == Account.UNBILLED else -entry.amount


def balance_of(account: Account) -> Case:
    """An entry's effect on an account, to be summed."""
    return Case(When(debit=account, then="amount"), When(credit=account, then=-F("amount")))


def unbilled_months() -> list[date]:
    return list(unbilled().dates("value_date", "month"))


def drafts(month: date, *, organisation: Organisation | None = None) -> Iterator[Draft]:
    following = periods.next_month(month)
    found = unbilled().filter(value_date__gte=month, value_date__lt=following)
    if organisation:
        found = found.filter(organisation=organisation)
    domestic_rate = tax.domestic_rate(following - periods.DAY)
    found = found.select_related("organisation")
    ordered = found.order_by("organisation", "currency", "value_date", "pk")
    for (buyer, currency), entries in groupby(ordered, key=lambda e: (e.organisation, e.currency)):
        yield Draft(buyer, currency, list(entries), tax.rate_for(buyer, domestic_rate))


def invoices() -> QuerySet[Invoice]:
    """With `open_amount` and `status`, as the ledger has them."""
    booked = Entry.objects.filter(reference=OuterRef("number")).values("reference")
    balance = Subquery(booked.annotate(sum=Sum(balance_of(Account.INVOICED))).values("sum"))
    found = Invoice.objects.annotate(open_amount=Coalesce(balance, ZERO))  # type: ignore[no-redef]
    found = found.annotate(  # type: ignore[no-redef]
        status=Case(
            When(open_amount=0, then=Value(InvoiceStatus.PAID)),
            When(due_date__lt=timezone.localdate(time.now()), then=Value(InvoiceStatus.OVERDUE)),
            default=Value(InvoiceStatus.OPEN),
        )
    )
    return found.select_related("organisation").order_by("-pk")


def unpaid() -> QuerySet[Invoice]:
    return invoices().exclude(Q(open_amount=0)).order_by("due_date", "pk")


def billed_entries(invoice: Invoice) -> QuerySet[Entry]:
    """With `billed`, the signed amount."""
    found = Entry.objects.filter(invoice_line__invoice=invoice).order_by("value_date", "pk")
    return found.annotate(billed=balance_of(Account.UNBILLED))


def months_to_invoice(actor: Actor) -> Iterator[WorkItem]:
    calendar = platform_calendar()
    for month in unbilled_months():
        following = periods.next_month(month)
        if following <= timezone.localdate(time.now()):
            last_day = calendar.nth_of_month(following, INVOICE_BY_WORKING_DAY)
            yield WorkItem(
                kind=str(_("Monthly run")),
                title=_("Invoice %s") % formats.month(month),
                due_at=calendar.close_of_business(last_day),
                url=f"{reverse('invoice-run')}?month={month:%Y-%m}",
                rule="CH-IT Art. 44.1",
            )


class InvoiceFilters(django_filters.FilterSet):
    search = SearchFilter("number", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=InvoiceStatus.choices, empty_label=_("Any")
    )
