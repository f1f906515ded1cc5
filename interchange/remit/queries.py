from datetime import date, datetime
from typing import Any, NamedTuple, Self, TypeVar

import django_filters
from django.db.models import Model, OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from interchange.remit.models import Marketplace, Subscription
from participants.organisations.models import Organisation
from portal import formats, periods
from portal.errors import Invalid, TooLarge
from portal.web.lists import SearchFilter
from trading.orderbook.models import Venue

MAX_DAYS = 366
MAX_RECORDS = 20_000
MAX_DOCUMENTS = 500  # auctions or trades in one archive

M = TypeVar("M", bound=Model)


class Window(NamedTuple):
    """Whole days in the platform's time zone."""

    since: date
    until: date
    start: datetime
    end: datetime

    @classmethod
    def of(cls, since: date, until: date) -> Self:
        if not 2000 <= since.year <= until.year <= 2200 or until < since:
            message = _("Give a last day on or after the first, between the years 2000 and 2200.")
            raise Invalid.at("until", message)
        if (until - since).days >= MAX_DAYS:
            raise Invalid.at("until", _("A report covers at most %d days.") % MAX_DAYS)
        zone = timezone.get_default_timezone()
        start, end = periods.day_bounds(since, zone)[0], periods.day_bounds(until, zone)[1]
        return cls(since, until, start, end)

    def on(self, field: str) -> dict[str, Any]:
        return {f"{field}__gte": self.start, f"{field}__lt": self.end}

    def holds(self, instant: datetime) -> bool:
        return self.start <= instant < self.end


def at_most(most: int, rows: QuerySet[M]) -> list[M]:
    """All the rows, or a refusal: a report that is cut short would look complete."""
    found = list(rows[: most + 1])
    if len(found) > most:
        message = _("These days have more than %s records. Ask for fewer days at a time.")
        raise TooLarge(message % formats.number(most))
    return found


def subscription_of(organisation: Organisation) -> Subscription | None:
    return subscriptions().filter(organisation=organisation, ended_at=None).first()


def subscriptions() -> QuerySet[Subscription]:
    return Subscription.objects.select_related("organisation", "started_by").order_by("-pk")


def venues() -> QuerySet[Venue]:
    """With `code` and `delivery_zone`, which are None until the platform has entered them."""
    entered = Marketplace.objects.filter(venue=OuterRef("pk"))
    codes = {name: Subquery(entered.values(name)) for name in ("code", "delivery_zone")}
    return Venue.objects.select_related("market").annotate(**codes).order_by("market__name", "pk")


class SubscriptionFilters(django_filters.FilterSet):
    search = SearchFilter(
        *("organisation__name", "organisation__eic", "organisation__acer_code"),
        label=_("Name, EIC or ACER code"),
    )
