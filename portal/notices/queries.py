import django_filters
from django.db.models import QuerySet

from portal.access import Actor
from portal.notices.models import Notice
from portal.web.lists import SearchFilter


def notices(actor: Actor) -> QuerySet[Notice]:
    """An organisation's own. The platform does not read its members' notices."""
    return Notice.objects.filter(organisation=actor.organisation_id).order_by("-created_at", "-pk")


def unread_count(actor: Actor) -> int:
    return notices(actor).filter(read_at=None).count()


class NoticeFilters(django_filters.FilterSet):
    search = SearchFilter("subject", "body")
