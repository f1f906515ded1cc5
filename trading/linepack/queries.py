from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Count, F, Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.mechanisms.gas_calendar.days import DAY, gas_day
from participants.organisations.models import Organisation
from portal import periods, time
from portal.access import Actor
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem
from trading.linepack.models import Allocation, Day, Proportion, Service, Subscription

ANSWER_WITHIN = timedelta(days=5)


def today() -> date:
    return gas_day(time.now())


def services() -> QuerySet[Service]:
    return Service.objects.select_related("operator").order_by("pk")


def service_of(operator: Organisation) -> Service | None:
    return services().filter(operator=operator).first()


def subscriptions(on: date | None = None) -> QuerySet[Subscription]:
    """Each with the `percent` in force on the gas day, by default today. None before the first."""
    started = Proportion.objects.filter(subscription=OuterRef("pk"), start_date__lte=on or today())
    found = Subscription.objects.select_related("operator", "organisation").order_by("-pk")
    return found.annotate(percent=Subquery(started.values("percent")[:1]))


@scopes_disabled()
def first_open_day(operator_id: int) -> date:
    """The first gas day whose proportions can still change."""
    days = Day.objects.filter(organisation=operator_id)
    last: date | None = days.aggregate(last=Max("gas_day"))["last"]
    return max(today(), last + DAY) if last else today()


def versions() -> QuerySet[Day]:
    """With the volumes given to `long` and `short` users, and the `fees`."""
    entry, exit_ = "allocations__entry", F("allocations__exit")
    return Day.objects.select_related("organisation").annotate(
        long=Sum("allocations__volume", filter=Q(**{f"{entry}__gt": exit_}), default=0),
        short=Sum("allocations__volume", filter=Q(**{f"{entry}__lt": exit_}), default=0),
        fees=Sum("allocations__fee", default=Decimal(0)),
    )


def days() -> QuerySet[Day]:
    return versions().filter(correction=None).order_by("-gas_day", "-pk")


def allocations_of(day: Day) -> QuerySet[Allocation]:
    return _allocations().filter(day=day).order_by("pk")


def _allocations() -> QuerySet[Allocation]:
    found = Allocation.objects.select_related("organisation", "day__organisation")
    return found.annotate(gas_day=F("day__gas_day"))


def allocations() -> QuerySet[Allocation]:
    """Those that stand, the latest gas day first."""
    return _allocations().filter(day__correction=None).order_by("-day__gas_day", "pk")


def allocation(
    *, organisation: Organisation, operator: Organisation, gas_day: date
) -> Allocation | None:
    """What stands for a user on a gas day: `volume` kWh for its `portfolio`.

    The sign of `imbalance` gives the direction, and `day.version` grows with each correction.
    """
    own = allocations().filter(organisation=organisation, day__organisation=operator)
    return own.filter(day__gas_day=gas_day).first()


def of_month(month: date) -> QuerySet[Allocation]:
    span = (periods.month_of(month), periods.next_month(month) - DAY)
    return allocations().filter(day__gas_day__range=span).order_by("day__gas_day", "pk")


def monthly_totals(found: QuerySet[Allocation]) -> QuerySet[Any]:
    """A row for each month, operator, user and currency."""
    groups = found.values(
        month=TruncMonth("day__gas_day"),
        operator=F("day__organisation__name"),
        operator_eic=F("day__organisation__eic"),
        user=F("organisation__name"),
        user_eic=F("organisation__eic"),
        fee_currency=F("day__currency"),
    )
    return groups.annotate(
        days_used=Count("pk", filter=Q(volume__gt=0)),
        long=Sum("volume", filter=Q(entry__gt=F("exit")), default=0),
        short=Sum("volume", filter=Q(entry__lt=F("exit")), default=0),
        fees=Sum("fee"),
    ).order_by("-month", "operator", "user", "fee_currency")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    asked = {"operator": actor.organisation_id, "status": Subscription.Status.REQUESTED}
    for each in subscriptions().filter(**asked):
        yield WorkItem(
            kind=str(_("Linepack request")),
            title=each.organisation.name,
            due_at=each.requested_at + ANSWER_WITHIN,
            url=each.get_absolute_url(),
        )


class SubscriptionFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic", "operator__name")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Subscription.Status.choices, empty_label=_("Any")
    )


class DayFilters(django_filters.FilterSet):
    since = DayFilter("gas_day", "gte", label=_("From"))
    until = DayFilter("gas_day", "lte", label=_("To"))


class AllocationFilters(DayFilters):
    search = SearchFilter(
        "organisation__name",
        "organisation__eic",
        "day__organisation__name",
        "day__organisation__eic",
    )
