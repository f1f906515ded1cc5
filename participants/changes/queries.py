from collections.abc import Iterator

import django_filters
from django.db.models import QuerySet
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from participants.changes.models import Change, Enquiry
from participants.organisations.models import Organisation
from portal.access import Actor
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem


def changes() -> QuerySet[Change]:
    return Change.objects.select_related("organisation").order_by("-pk")


def open_changes() -> QuerySet[Change]:
    return changes().filter(status__in=[Change.Status.PENDING, Change.Status.SECOND])


def enquiries() -> QuerySet[Enquiry]:
    return Enquiry.objects.select_related("organisation").order_by("-pk")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for change in open_changes():
        is_second = change.status == Change.Status.SECOND
        yield WorkItem(
            kind=str(_("Second confirmation") if is_second else _("Change of details")),
            title=f"{change.organisation}: {Truncator(change).chars(60)}",
            due_at=change.due_at,
            url=change.get_absolute_url(),
            rule="CH-IT Art. 8.5",
        )


def unanswered(actor: Actor) -> Iterator[WorkItem]:
    """The member's to answer, and the platform's to chase."""
    asked = enquiries().exclude(organisation__status=Organisation.Status.TERMINATED)
    for enquiry in asked.filter(answered_at=None):
        question = Truncator(enquiry.question).chars(60)
        yield WorkItem(
            kind=str(_("Request for information")),
            title=f"{enquiry.organisation}: {question}" if actor.is_platform else question,
            due_at=enquiry.due_at,
            url=enquiry.get_absolute_url(),
            rule="CH-IT Art. 8.7",
        )


class ChangeFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Change.Status.choices, empty_label=_("Any")
    )
