from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.ledger import queries as ledger
from participants.ledger.models import ISSUE_KEY, Account, Entry
from participants.organisations.models import Organisation
from portal import formats, time
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import balance_of, unpaid
from settlement.payments import booking
from settlement.payments.methods import Agreements
from settlement.payments.models import MethodRequest, PaymentMethod

# The last day overdue that each column of the ageing list takes.
AGES = {"not_due": 0, "days_30": 30, "days_60": 60, "days_90": 90, "older": date.max.toordinal()}


@scopes_disabled()  # whoever may read an invoice may read its payments
def payments_of(invoice: Invoice) -> QuerySet[Entry]:
    """All that has changed its open amount since it was issued."""
    found = ledger.on_account(invoice.receivable_account).filter(
        reference=invoice.number, organisation=invoice.organisation_id
    )
    found = found.exclude(key__startswith=ISSUE_KEY)
    return found.select_related("organisation").order_by("pk")


@scopes_disabled()
def reversible(invoice: Invoice) -> QuerySet[Entry]:
    """Payments recorded by hand that no bank statement has confirmed."""
    found = payments_of(invoice).filter(key__startswith=booking.PAYMENT, bank_match=None)
    return booking.in_force(found)


def receivables() -> QuerySet[Invoice]:
    """What members owe the platform, oldest first."""
    return unpaid().filter(creditor=None, total__gt=0)


def payables() -> QuerySet[Invoice]:
    """What the platform owes members, oldest first."""
    return unpaid().filter(creditor=None, total__lt=0)


def statement() -> QuerySet[Entry]:
    """Movements on members' accounts with the platform, with `change` and `balance`.

    Both are above zero for what the member owes. The balance runs by value date.
    """
    movements = ledger.on_account(Account.INVOICED)
    day = OuterRef("value_date")
    so_far = movements.filter(
        Q(value_date__lt=day) | Q(value_date=day, pk__lte=OuterRef("pk")),
        organisation=OuterRef("organisation"),
        currency=OuterRef("currency"),
    )
    sums = so_far.values("organisation").annotate(sum=ledger.net_debit(Account.INVOICED))
    found = movements.annotate(
        change=balance_of(Account.INVOICED), balance=Subquery(sums.values("sum"))
    )
    return found.select_related("organisation").order_by("-value_date", "-pk")


def days_overdue(invoice: Invoice, today: date) -> int:
    return max((today - invoice.due_date).days, 0)


def open_items(invoices: Iterable[Invoice]) -> list[Any]:
    """The invoices, each with its `days_overdue` and its `method` of payment."""
    items: list[Any] = list(invoices)
    agreements = Agreements({item.organisation_id for item in items})
    today = timezone.localdate(time.now())
    for item in items:
        item.days_overdue = days_overdue(item, today)
        item.method = agreements.of(item) if item.total > 0 else PaymentMethod.TRANSFER
    return items


@dataclass
class Ageing:
    """What one member owes the platform in one currency, by days overdue. No member: the sum."""

    organisation: Organisation | None
    currency: str
    owed: dict[str, Decimal] = field(default_factory=lambda: dict.fromkeys(AGES, ZERO))
    in_its_favour: Decimal = ZERO

    @property
    def overdue(self) -> Decimal:
        return sum(self.owed.values(), ZERO) - self.owed["not_due"]

    @property
    def balance(self) -> Decimal:
        return sum(self.owed.values(), ZERO) - self.in_its_favour

    def add(self, invoice: Invoice, today: date) -> None:
        if invoice.open_amount < 0:
            self.in_its_favour -= invoice.open_amount
        else:
            days = days_overdue(invoice, today)
            age = next(name for name, last in AGES.items() if days <= last)
            self.owed[age] += invoice.open_amount


def ageing(invoices: QuerySet[Invoice], *, by_member: bool = True) -> list[Ageing]:
    """The member with the oldest item comes first."""
    today, rows = timezone.localdate(time.now()), dict[Any, Ageing]()
    for invoice in invoices.filter(creditor=None):
        key = (invoice.organisation if by_member else None, invoice.currency)
        rows.setdefault(key, Ageing(*key)).add(invoice, today)
    return list(rows.values())


def method_requests() -> QuerySet[MethodRequest]:
    return MethodRequest.objects.select_related("organisation").order_by("-pk")


def awaited_payments(actor: Actor) -> Iterator[WorkItem]:
    """Transfers that the actor has to make or look out for. Collection needs nobody."""
    calendar = platform_calendar()
    for invoice in open_items(receivables() if actor.is_platform else unpaid().filter(total__gt=0)):
        if invoice.method == PaymentMethod.TRANSFER and not (
            actor.is_platform and invoice.days_overdue  # then it is a late payment
        ):
            other = invoice.organisation if actor.is_platform else invoice.seller["name"]
            amount = formats.money(invoice.open_amount, invoice.currency)
            yield WorkItem(
                kind=str(_("Payment")),
                title=f"{invoice.number}, {other}: {amount}",
                due_at=calendar.close_of_business(invoice.due_date),
                url=invoice.get_absolute_url(),
                rule="" if invoice.creditor_id else "CH-IT Art. 44.5",
            )


def waiting_requests(actor: Actor) -> Iterator[WorkItem]:
    calendar = platform_calendar()
    for request in method_requests().filter(status=MethodRequest.Status.PENDING):
        yield WorkItem(
            kind=str(_("Way to pay")),
            title=f"{request.organisation}: {request}",
            due_at=calendar.close_of_business(request.start_date),
            url=request.get_absolute_url(),
            rule="CH-IT Art. 44.6",
        )


class AgeingFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic")


class OpenItemFilters(django_filters.FilterSet):
    search = SearchFilter("number", "payment_reference", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("open", _("Not yet due")), ("overdue", _("Overdue"))],
        empty_label=_("Any"),
    )


class MethodFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=MethodRequest.Status.choices, empty_label=_("Any")
    )
