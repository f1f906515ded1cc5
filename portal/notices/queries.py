import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.access import Actor
from portal.notices.models import Notice, Receipt, Topic
from portal.web.lists import DayFilter, SearchFilter


def notices(actor: Actor) -> QuerySet[Notice]:
    """An organisation's own. The platform does not read its members' notices."""
    return Notice.objects.filter(organisation=actor.organisation_id).order_by("-created_at", "-pk")


def unread_count(actor: Actor) -> int:
    return notices(actor).filter(read_at=None).count()


def to_acknowledge(actor: Actor) -> QuerySet[Notice]:
    return notices(actor).filter(with_receipt=True, acknowledged_at=None)


def with_receipt() -> QuerySet[Notice]:
    """For the platform, which gave them. It is shown their subjects and receipts, and no more."""
    found = Notice.objects.filter(with_receipt=True).select_related("organisation")
    return found.order_by("-created_at", "-pk")


def _receipt_filter() -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        label=_("Receipt of notice"),
        choices=Receipt.choices,
        empty_label=_("Any"),
        method=lambda found, name, value: found.filter(
            with_receipt=True, received_at__isnull=value == Receipt.AWAITED
        ),
    )


class ReceiptFilters(django_filters.FilterSet):
    search = SearchFilter("subject", "organisation__name", "organisation__eic")
    receipt = _receipt_filter()
    since = DayFilter("created_at", "date__gte", label=_("From"))
    until = DayFilter("created_at", "date__lte", label=_("To"))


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
    receipt = _receipt_filter()
