from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from participants.ledger.models import Entry
from portal import formats
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.web.work import WorkItem
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import unpaid


def payments_of(invoice: Invoice) -> QuerySet[Entry]:
    found = Entry.objects.filter(
        reference=invoice.number, organisation=invoice.organisation_id
    ).exclude(key__startswith="invoice:")
    return found.select_related("organisation").order_by("pk")


def awaited_payments(actor: Actor) -> Iterator[WorkItem]:
    calendar = platform_calendar()
    for invoice in unpaid():
        amount = formats.money(invoice.open_amount, invoice.currency)
        yield WorkItem(
            kind=_("Payment"),
            title=f"{invoice.number}, {invoice.organisation}: {amount}",
            due_at=calendar.close_of_business(invoice.due_date),
            url=invoice.get_absolute_url(),
            rule="CH-IT Art. 44.5",
        )
