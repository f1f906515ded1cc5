import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from portal import time
from portal.access import Actor
from portal.audit.models import AuditEntry
from portal.web.lists import DayFilter, SearchFilter


def entries(actor: Actor) -> QuerySet[AuditEntry]:
    open_to_all = Q(private_until=None) | Q(private_until__lte=time.now())
    visible = AuditEntry.objects.filter(open_to_all | Q(organisation=actor.organisation_id))
    return visible.select_related("organisation").order_by("-at", "-pk")


class AuditFilters(django_filters.FilterSet):
    search = SearchFilter("action", "subject", "user", "organisation__name")
    since = DayFilter("at", "date__gte", label=_("From"))
    until = DayFilter("at", "date__lte", label=_("To"))
