from collections.abc import Iterator
from datetime import date, datetime
from datetime import time as clock_time
from decimal import Decimal

import django_filters
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce, Concat
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.ledger.models import Account, Entry
from portal import formats, periods, time
from portal.access import Actor, Permission
from portal.documents.models import Document
from portal.documents.queries import by_key
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem
from settlement.invoicing.drafts import BILLED, unbilled_months
from settlement.invoicing.models import Invoice, InvoiceKind, InvoiceStatus, Run

INVOICE_BY_WORKING_DAY = 10  # CH-IT Art. 44.1
AUTOMATIC_RUN_TIME = clock_time(12)  # leaves the afternoon for documents and mail
RECEIVABLE = (Account.INVOICED, Account.OPERATOR_INVOICED)


def may_read(actor: Actor | None) -> bool:
    """Buyers and the platform, and operators for what is issued in their name."""
    needed = (Permission.VIEW_ACCOUNTS, Permission.FOLLOW_SALES)
    return actor is not None and any(map(actor.can, needed))


def balance_of(*accounts: Account) -> Case:
    """An entry's effect on the accounts, to be summed."""
    return Case(
        When(debit__in=accounts, then="amount"), When(credit__in=accounts, then=-F("amount"))
    )


def invoices() -> QuerySet[Invoice]:
    """Invoices and credit notes with `open_amount` and `status`, as the ledger has them."""
    with scopes_disabled():  # the entries are the buyer's, and an operator needs their sum too
        own = Entry.objects.filter(
            reference=OuterRef("number"), organisation=OuterRef("organisation")
        )
    balance = Subquery(
        own.values("reference").annotate(sum=Sum(balance_of(*RECEIVABLE))).values("sum")
    )
    found = Invoice.objects.annotate(open_amount=Coalesce(balance, ZERO))  # type: ignore[no-redef]
    found = found.annotate(  # type: ignore[no-redef]
        status=Case(
            When(open_amount=0, then=Value(InvoiceStatus.PAID)),
            When(due_date__lt=timezone.localdate(time.now()), then=Value(InvoiceStatus.OVERDUE)),
            default=Value(InvoiceStatus.OPEN),
        )
    )
    return found.select_related("organisation", "creditor", "corrects").order_by("-pk")


def unpaid() -> QuerySet[Invoice]:
    return invoices().exclude(Q(open_amount=0)).order_by("due_date", "pk")


@scopes_disabled()  # whoever may read an invoice may read its lines
def billed_entries(invoice: Invoice) -> QuerySet[Entry]:
    """With `billed`, the signed amount."""
    found = Entry.objects.filter(invoice_line__invoice=invoice).order_by("value_date", "pk")
    return found.annotate(billed=BILLED)


@scopes_disabled()  # likewise
def document_of(invoice: Invoice, *, annex: bool = False) -> Document | None:
    return by_key(invoice.annex_key if annex else invoice.document_key)


@scopes_disabled()
def offset_of(note: Invoice) -> Decimal:
    """What a credit note took off its invoice."""
    key = f"offset:{note.number}:{note.number}"
    entry = Entry.objects.filter(organisation=note.organisation_id, key=key).first()
    return entry.amount if entry else ZERO


def withholding_key(invoice: Invoice) -> str:
    return f"withholding:{invoice.number}"


def withholding_to_record(invoice: Invoice) -> Decimal:
    """The gross-up, after credit notes, as far as it is still open."""
    own = Entry.objects.filter(organisation=invoice.organisation_id)
    if invoice.gross_up <= 0 or own.filter(key=withholding_key(invoice)).exists():
        return ZERO
    credited = Invoice.objects.filter(corrects=invoice).aggregate(sum=Sum("gross_up", default=0))
    open_amount = invoices().get(pk=invoice.pk).open_amount
    return max(ZERO, min(invoice.gross_up + credited["sum"], open_amount))


def runs() -> QuerySet[Run]:
    return Run.objects.select_related("started_by").order_by("-pk")


def progress(run: Run) -> dict[str, int]:
    """How many invoices it has issued, and how many of them have their signed document."""
    issued = Invoice.objects.filter(run=run)
    document = Document.objects.filter(key=Concat(Value("invoice:"), OuterRef("number")))
    return {"issued": issued.count(), "signed": issued.filter(Exists(document)).count()}


def deadline(month: date) -> date:
    return platform_calendar().nth_of_month(periods.next_month(month), INVOICE_BY_WORKING_DAY)


def automatic_run_at(month: date) -> datetime:
    return periods.at(deadline(month), AUTOMATIC_RUN_TIME, platform_calendar().zone)


def months_to_invoice(actor: Actor) -> Iterator[WorkItem]:
    for month in unbilled_months():
        if periods.next_month(month) <= timezone.localdate(time.now()):
            yield WorkItem(
                kind=str(_("Monthly run")),
                title=_("Invoice %s") % formats.month(month),
                due_at=platform_calendar().close_of_business(deadline(month)),
                url=f"{reverse('invoice-run')}?month={month:%Y-%m}",
                rule="CH-IT Art. 44.1",
            )


class InvoiceFilters(django_filters.FilterSet):
    search = SearchFilter(
        "number", "payment_reference", "organisation__name", "organisation__eic", "creditor__name"
    )
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=InvoiceKind.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=InvoiceStatus.choices, empty_label=_("Any")
    )
    since = DayFilter("issue_date", "gte", label=_("Issued from"))
    until = DayFilter("issue_date", "lte", label=_("Issued to"))
