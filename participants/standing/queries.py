from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.ledger import queries as ledger
from participants.ledger.models import Account
from participants.standing.models import (
    Call,
    CollateralIncident,
    Flag,
    ForceMajeure,
    Measure,
    PaymentIncident,
)
from portal.errors import Invalid
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.web.lists import DayFilter, SearchFilter

LONGEST_NOTICE = timedelta(days=731)


def deadline_on(day: date, now: datetime, *, field: str) -> datetime:
    """Close of business on a day that somebody has chosen."""
    today = timezone.localdate(now)
    if not today < day <= today + LONGEST_NOTICE:
        raise Invalid.at(field, _("Enter a day after today, within two years."))
    return platform_calendar().close_of_business(day)


def payment_incidents() -> QuerySet[PaymentIncident]:
    """With the invoice's `open_amount`, as the ledger has it."""
    entries = ledger.on_account(Account.INVOICED).filter(
        organisation=OuterRef("organisation"), reference=OuterRef("reference")
    )
    sums = entries.values("reference").annotate(sum=ledger.net_debit(Account.INVOICED))
    found: QuerySet[Any] = PaymentIncident.objects.annotate(
        open_amount=Coalesce(Subquery(sums.values("sum")), ZERO)
    )
    return found.select_related("organisation").order_by("-pk")


def open_amount(incident: PaymentIncident) -> Decimal:
    invoices = ledger.open_invoices(incident.organisation_id, incident.currency)
    return max(invoices.get(incident.reference, ZERO), ZERO)


def unsettled(organisation_id: int | None = None) -> list[PaymentIncident]:
    incidents: Any = payment_incidents()  # mypy does not see the annotation
    found = incidents.filter(open_amount__gt=0)
    return list(found.filter(organisation=organisation_id) if organisation_id else found)


def calls() -> QuerySet[Call]:
    return Call.objects.select_related("organisation", "incident", "guarantee").order_by("-pk")


def collateral_incidents() -> QuerySet[CollateralIncident]:
    return CollateralIncident.objects.select_related("organisation", "guarantee").order_by("-pk")


def measures() -> QuerySet[Measure]:
    return Measure.objects.select_related("organisation").order_by("-pk")


def force_majeure() -> QuerySet[ForceMajeure]:
    events = ForceMajeure.objects.select_related("organisation").prefetch_related("reports")
    return events.order_by("-pk")


def excused() -> QuerySet[ForceMajeure, int]:
    """The ids of the members against which the clock takes no step (Art. 52.2)."""
    recognised = ForceMajeure.objects.filter(status=ForceMajeure.Status.RECOGNISED)
    return recognised.values_list("organisation", flat=True)


def is_excused(organisation_id: int) -> bool:
    return excused().filter(organisation=organisation_id).exists()


def open_flags() -> QuerySet[Flag]:
    return Flag.objects.filter(closed_at=None).select_related("organisation").order_by("-pk")


class PaymentIncidentFilters(django_filters.FilterSet):
    search = SearchFilter("reference", "organisation__name", "organisation__eic")
    since = DayFilter("registered_at", "date__gte", label=_("From"))
    until = DayFilter("registered_at", "date__lte", label=_("To"))


class CollateralIncidentFilters(django_filters.FilterSet):
    search = SearchFilter("description", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=CollateralIncident.Status.choices, empty_label=_("Any")
    )


class MeasureFilters(django_filters.FilterSet):
    search = SearchFilter("reason", "organisation__name", "organisation__eic")
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=Measure.Kind.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Measure.Status.choices, empty_label=_("Any")
    )
