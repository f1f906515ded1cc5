from collections.abc import Iterator
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.organisations.queries import memberships_of
from participants.registration.models import Application, Entry
from portal.access import Actor
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem

Status = Application.Status


def applications() -> QuerySet[Application]:
    return Application.objects.select_related("organisation").order_by("-pk")


def visible_to(actor: Actor) -> QuerySet[Application]:
    """The platform sees an application once it has been sent."""
    return (
        applications().filter(submitted_at__isnull=False) if actor.is_platform else applications()
    )


def history(application: Application) -> QuerySet[Entry]:
    return Entry.objects.filter(application=application).order_by("pk")


@scopes_disabled()
def unfinished_by(user: Any) -> Application | None:
    """The user's open application for a company that is new to the platform."""
    own = applications().filter(
        organisation__in=[membership.organisation_id for membership in memberships_of(user)],
        purpose=Application.Purpose.JOIN,
    )
    return own.filter(status__in=[Status.DRAFT, Status.PENDING, Status.INCOMPLETE]).first()


def waiting(actor: Actor) -> Iterator[WorkItem]:
    pending = applications().filter(status=Status.PENDING)
    answers = Entry.objects.filter(application__in=pending, kind=Entry.Kind.ANSWERED)
    answered = set(answers.values_list("application", flat=True))
    for application in pending:
        assert application.due_at
        yield WorkItem(
            kind=str(_("Application")),
            title=application.organisation.name,
            due_at=application.due_at,
            url=application.get_absolute_url(),
            rule="CH-IT Art. 6.2" if application.pk in answered else "CH-IT Art. 6.1",
        )


class ApplicationFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
