import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.access import Actor
from portal.notices.models import Notice, Topic
from portal.web.lists import SearchFilter


def notices(actor: Actor) -> QuerySet[Notice]:
    """An organisation's own. The platform does not read its members' notices."""
    return Notice.objects.filter(organisation=actor.organisation_id).order_by("-created_at", "-pk")


def unread_count(actor: Actor) -> int:
    return notices(actor).filter(read_at=None).count()


class NoticeFilters(django_filters.FilterSet):
    search = SearchFilter("subject", "body")
    topic = django_filters.ChoiceFilter(
        label=_("Topic"), choices=Topic.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("new", _("New")), ("read", _("Read"))],
        empty_label=_("Any"),
        method=lambda found, name, value: found.filter(read_at__isnull=value == "new"),
    )
