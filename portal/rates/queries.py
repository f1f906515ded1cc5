from collections.abc import Iterable
from datetime import date

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.rates.models import Rate
from portal.web.lists import DayFilter


def rates() -> QuerySet[Rate]:
    return Rate.objects.order_by("-date", "currency")


def latest(currencies: Iterable[str], day: date) -> dict[str, Rate]:
    """Each currency's last rate up to that day. The euro, and one with no rate, are left out."""
    found = Rate.objects.filter(currency__in=list(currencies), date__lte=day)
    return {
        rate.currency: rate for rate in found.order_by("currency", "-date").distinct("currency")
    }


class RateFilters(django_filters.FilterSet):
    currency = django_filters.CharFilter(lookup_expr="iexact", label=_("Currency"))
    since = DayFilter("date", "gte", label=_("From"))
    until = DayFilter("date", "lte", label=_("To"))
