import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.messages.models import MarketMessage
from portal.web.lists import DayFilter, SearchFilter


def messages() -> QuerySet[MarketMessage]:
    return MarketMessage.objects.order_by("-published_at", "-pk")


class MessageFilters(django_filters.FilterSet):
    search = SearchFilter("title", "body")
    since = DayFilter("published_at", "date__gte", label=_("From"))
    until = DayFilter("published_at", "date__lte", label=_("To"))
