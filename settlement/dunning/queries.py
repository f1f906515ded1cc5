from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Account, Entry
from portal import formats, time
from portal.access import Actor
from portal.markets.queries import platform_calendar
from portal.periods import DAY
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from settlement.dunning import interest
from settlement.dunning.models import LatePayment, ReferenceRate
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import unpaid, withholding_to_record
from settlement.payments import booking
from settlement.payments.queries import payments_of

KEY = "interest:late:"
NEVER_OWED = {Account.OFFSET, Account.WITHHOLDING}


def rates() -> QuerySet[ReferenceRate]:
    return ReferenceRate.objects.order_by("-start_date", "-pk")


def references() -> dict[date, Decimal]:
    return dict(rates().reverse().values_list("start_date", "rate"))


def cases() -> QuerySet[LatePayment]:
    return LatePayment.objects.select_related("organisation", "invoice", "incident").order_by("-pk")


def debt_of(invoice: Invoice) -> tuple[Decimal, list[tuple[date, Decimal]]]:
    """What was owed, and its payments. What a credit note took back was never owed."""
    owed, payments = abs(invoice.total) - withholding_to_record(invoice), []
    for entry in booking.in_force(payments_of(invoice)):
        if {entry.debit, entry.credit} & NEVER_OWED:
            owed -= entry.amount
        else:
            payments.append((entry.value_date, entry.amount))
    return owed, payments


def stretches_of(invoice: Invoice, due_date: date) -> list[interest.Stretch]:
    """Until it was paid, or until today."""
    owed, payments = debt_of(invoice)
    until = max([timezone.localdate(time.now()), *(day for day, _paid in payments)])
    return interest.stretches(owed, payments, references(), due_date=due_date, until=until)


def basis_of(invoice: Invoice) -> str:
    """It changes with each payment and each new rate, ahead of the job that reviews them."""
    return f"{payments_of(invoice).count()}:{ReferenceRate.objects.count()}"


def interest_entries(case: LatePayment) -> QuerySet[Entry]:
    own = Entry.objects.filter(organisation=case.organisation_id, reference=case.invoice.number)
    return own.filter(key__startswith=KEY).order_by("pk")


def late_work(actor: Actor) -> Iterator[WorkItem]:
    calendar, now = platform_calendar(), time.now()
    unsettled = list(cases().exclude(status=LatePayment.Status.PAID))
    owed = {i.pk: i.open_amount for i in unpaid().filter(pk__in=[c.invoice_id for c in unsettled])}
    for case in unsettled:
        # Once an incident is registered, it has its own place in the queue.
        if case.grace_until and not case.incident_id and case.invoice_id in owed:
            amount = formats.money(owed[case.invoice_id], case.currency)
            title = f"{case}, {case.organisation}: {amount}"
            url = case.get_absolute_url()
            yield WorkItem(str(_("Late payment")), title, case.grace_until, url, "CH-IT Art. 46.1")
    if actor.is_platform and unsettled:
        first_day = min(case.due_date for case in unsettled) + DAY
        if not rates().filter(start_date__lte=first_day).exists():
            yield WorkItem(
                str(_("Late payment")),
                _("Enter the reference interest rate for %s") % formats.day(first_day),
                calendar.deadline(now, 0),
                reverse("interest-rate-new"),
                "CH-IT Art. 46.4",
            )


class LatePaymentFilters(django_filters.FilterSet):
    search = SearchFilter("invoice__number", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=LatePayment.Status.choices, empty_label=_("Any")
    )
