from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import django_filters
from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.collateral.credit import CURRENCY
from participants.ledger import queries as ledger
from participants.ledger.models import Account, Entry
from portal import formats
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem
from settlement.banking.models import Line, Payout, PayoutOrder, Statement
from settlement.invoicing.models import Invoice
from settlement.payments import booking
from settlement.payments.queries import payables

UNDECIDED = (Line.Status.NEW, Line.Status.QUEUED)


def statements() -> QuerySet[Statement]:
    found = Statement.objects.annotate(
        line_count=Count("lines"), waiting=Count("lines", filter=Q(lines__status__in=UNDECIDED))
    )
    return found.select_related("imported_by").order_by("-closing_date", "-pk")


def gap_before(statement: Statement) -> Statement | None:
    """The statement before, if this one does not start where any other ended."""
    others = Statement.objects.filter(account=statement.account).exclude(pk=statement.pk)
    earlier = others.filter(closing_date__lte=statement.opening_date)
    if earlier.filter(closing=statement.opening).exists():
        return None
    return earlier.exclude(opening=statement.closing).order_by("closing_date", "pk").last()


def is_known_until(day: date) -> bool:
    return Statement.objects.filter(closing_date__gte=day).exists()


def may_have_paid(organisation_id: int, by: date) -> bool:
    """Money that may be the member's waits to be assigned."""
    waiting = Line.objects.filter(amount__gt=0, value_date__lte=by)
    own = Q(status=Line.Status.QUEUED, member=organisation_id)
    return waiting.filter(own | Q(status=Line.Status.NEW)).exists()


def lines() -> QuerySet[Line]:
    return Line.objects.select_related("statement", "member").order_by("-pk")


def queue() -> QuerySet[Line]:
    return lines().filter(status=Line.Status.QUEUED).order_by("value_date", "pk")


def entries_of(line: Line) -> QuerySet[Entry]:
    return Entry.objects.filter(bank_match__line=line).select_related("organisation").order_by("pk")


def at_bank(entry: Entry) -> Decimal:
    return entry.amount if entry.debit == Account.BANK else -entry.amount


def unconfirmed(line: Line) -> QuerySet[Entry]:
    """What was recorded by hand in the line's direction, and is on no statement yet."""
    side = Q(debit=Account.BANK) if line.amount > 0 else Q(credit=Account.BANK)
    found = ledger.entries().filter(side, currency=CURRENCY, creditor=None, bank_match=None)
    return booking.in_force(found).filter(amount__lte=abs(line.amount))


def opposites(line: Line) -> QuerySet[Line]:
    """The lines that this one could take back."""
    found = lines().filter(amount=-line.amount, reverses=None, reversal=None)
    return found.exclude(status__in=[Line.Status.REPEATED, Line.Status.NEW])


def orders() -> QuerySet[PayoutOrder]:
    found = PayoutOrder.objects.select_related("prepared_by", "approved_by")
    return found.prefetch_related("payouts__invoice").order_by("-pk")


def to_pay_out() -> QuerySet[Invoice]:
    """What the platform owes in euros, and no order holds."""
    ordered = Payout.objects.filter(status=Payout.Status.PENDING).values("invoice")
    return payables().filter(currency=CURRENCY).exclude(pk__in=ordered)


def bank_work(actor: Actor) -> Iterator[WorkItem]:
    calendar = platform_calendar()
    if first := queue().first():
        yield WorkItem(
            str(_("Bank statement")),
            _("Transfers to assign: %d") % queue().count(),
            calendar.deadline(first.statement.imported_at, 1),
            reverse("bank-queue"),
            "CH-IT Art. 44.8",
        )
    pending = Payout.objects.filter(status=Payout.Status.PENDING).select_related("order")
    order_of = {payout.invoice_id: payout.order for payout in pending}
    for invoice in payables():
        kind, url = _("Payout to prepare"), reverse("payout-order-new")
        if order := order_of.get(invoice.pk):
            is_approved = order.status == order.Status.APPROVED
            kind = _("Payout to send to the bank") if is_approved else _("Payout to approve")
            url = order.get_absolute_url()
        elif invoice.currency != CURRENCY:
            url = invoice.get_absolute_url()
        amount = formats.money(-invoice.open_amount, invoice.currency)
        yield WorkItem(
            str(kind),
            f"{invoice.number}, {invoice.organisation}: {amount}",
            calendar.close_of_business(invoice.due_date),
            url,
            "CH-IT Art. 44.7",
        )


class BankStatementFilters(django_filters.FilterSet):
    search = SearchFilter("identifier")
    since = DayFilter("closing_date", "gte", label=_("From"))
    until = DayFilter("closing_date", "lte", label=_("To"))


class QueueFilters(django_filters.FilterSet):
    search = SearchFilter("text", "name", "iban", "bank_reference", "end_to_end", "member__name")
    since = DayFilter("value_date", "gte", label=_("From"))
    until = DayFilter("value_date", "lte", label=_("To"))


class LineFilters(QueueFilters):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Line.Status.choices, empty_label=_("Any")
    )


class OrderFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=PayoutOrder.Status.choices, empty_label=_("Any")
    )
