from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from portal.rates.models import Rate


def rates() -> QuerySet[Rate]:
    return Rate.objects.order_by("-date", "currency")


def latest(currencies: Iterable[str], day: date) -> dict[str, Rate]:
    """Each currency's last rate up to that day. The euro, and one with no rate, are left out."""
    found = Rate.objects.filter(currency__in=list(currencies), date__lte=day)
    return {
        rate.currency: rate for rate in found.order_by("currency", "-date").distinct("currency")
    }
