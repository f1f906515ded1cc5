from django.db.models import QuerySet

from interchange.exchange.models import Subscription
from participants.organisations.models import Organisation


def subscribers(kind: str) -> QuerySet[Organisation]:
    """Those who want an optional outgoing kind. For jobs, which see every tenant."""
    wanting = Subscription.objects.filter(kinds__contains=[kind]).values("organisation")
    found = Organisation.objects.filter(pk__in=wanting)
    return found.exclude(status=Organisation.Status.TERMINATED).order_by("pk")
