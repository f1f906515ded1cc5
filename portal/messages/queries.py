from datetime import timedelta

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from portal import time
from portal.messages.models import EventType, Kind, MarketMessage, Version
from portal.web.lists import DayFilter, SearchFilter

ON_SIGN_IN_PAGE_FOR = timedelta(days=31)


def messages() -> QuerySet[MarketMessage]:
    return MarketMessage.objects.order_by("-published_at", "-pk")


def outages() -> QuerySet[Version]:
    """The version that stands of each, the last published first."""
    later = Version.objects.filter(outage=OuterRef("outage"), number__gt=OuterRef("number"))
    found = Version.objects.filter(~Exists(later)).select_related("outage__publisher")
    return found.order_by("-pk")


def current(versions: QuerySet[Version]) -> QuerySet[Version]:
    return versions.filter(status=Version.Status.ACTIVE, end__gt=time.now())


def coming_maintenance() -> QuerySet[Version]:
    soon = time.now() + ON_SIGN_IN_PAGE_FOR
    found = outages().filter(outage__kind=Kind.MAINTENANCE, start__lt=soon)
    return current(found).order_by("start")


class OutageFilters(django_filters.FilterSet):
    search = SearchFilter("asset", "asset_eic", "reason", "outage__publisher__name")
    event_type = django_filters.ChoiceFilter(
        label=_("Type of event"), choices=EventType.choices, empty_label=_("Any")
    )
    show = django_filters.ChoiceFilter(
        label=_("Show"),
        choices=[("current", _("Under way or to come"))],
        empty_label=_("All"),
        method=lambda found, name, value: current(found),
    )
    since = DayFilter("end", "date__gte", label=_("From"))
    until = DayFilter("start", "date__lte", label=_("To"))


class MessageFilters(django_filters.FilterSet):
    search = SearchFilter("title", "body")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Kind.choices, empty_label=_("Any"))
    since = DayFilter("published_at", "date__gte", label=_("From"))
    until = DayFilter("published_at", "date__lte", label=_("To"))
