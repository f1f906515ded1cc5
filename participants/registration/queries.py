from collections.abc import Iterator

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from participants.registration.models import Application
from portal.access import Actor
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem


def applications() -> QuerySet[Application]:
    return Application.objects.select_related("organisation").order_by("-pk")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for application in applications().filter(status=Application.Status.PENDING):
        yield WorkItem(
            kind=str(_("Application")),
            title=application.organisation.name,
            due_at=application.due_at,
            url=application.get_absolute_url(),
            rule="CH-IT Art. 6.1",
        )


class ApplicationFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Application.Status.choices, empty_label=_("Any")
    )
