from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Entry
from portal import formats
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from settlement.disputes.models import Dispute
from settlement.dunning.models import LatePayment
from settlement.dunning.queries import debt_of
from settlement.invoicing.drafts import billed_amount
from settlement.invoicing.models import Invoice, InvoiceLine
from settlement.invoicing.queries import invoices
from settlement.payments.collection import payable

WINDOW_WORKING_DAYS = 15  # Art. 45.1
INTEREST_KEY = "interest:dispute:"
Status = Dispute.Status


def disputes() -> QuerySet[Dispute]:
    found = Dispute.objects.select_related("organisation", "invoice", "credit_note", "adjustment")
    return found.order_by("-pk")


def disputable() -> QuerySet[Invoice]:
    """An operator's invoice is disputed with that operator, under its own terms."""
    return invoices().filter(creditor=None)


def window_ends_at(invoice: Invoice) -> datetime:
    calendar = platform_calendar()
    return calendar.close_of_business(calendar.add(invoice.issue_date, WINDOW_WORKING_DAYS))


def correcting_invoice(dispute: Dispute) -> Invoice | None:
    """The credit note, or the invoice that carries the adjustment."""
    if not dispute.adjustment_id:
        return dispute.credit_note
    line = InvoiceLine.objects.filter(entry=dispute.adjustment_id).first()
    return line.invoice if line else None


def paid_date(invoice: Invoice) -> date | None:
    if payable(invoice):
        return None
    return max((day for day, _paid in debt_of(invoice)[1]), default=invoice.issue_date)


def interest_entry(dispute: Dispute) -> Entry | None:
    key = f"{INTEREST_KEY}{dispute.pk}"
    return Entry.objects.filter(organisation=dispute.organisation_id, key=key).first()


def interest_of(dispute: Dispute) -> Decimal:
    """As booked. Below zero if the platform pays it."""
    if entry := interest_entry(dispute):
        return billed_amount(entry)
    case = dispute.credit_note and LatePayment.objects.filter(invoice=dispute.credit_note).first()
    return case.interest if case else ZERO


def dispute_work(actor: Actor) -> Iterator[WorkItem]:
    for each in disputes().filter(status__in=[Status.OPEN, Status.ESCALATED, Status.UPHELD]):
        title = f"{each.invoice}, {each.organisation}: {formats.money(each.amount, each.currency)}"
        url = each.get_absolute_url()
        if each.agree_by and each.is_undecided:
            yield WorkItem(str(_("Dispute")), title, each.agree_by, url, "CH-IT Art. 45.2")
        if each.settle_by:
            yield WorkItem(str(_("Correction")), title, each.settle_by, url, "CH-IT Art. 44.9")


class DisputeFilters(django_filters.FilterSet):
    search = SearchFilter("invoice__number", "nature", "organisation__name", "organisation__eic")
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=Dispute.Kind.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
