from collections.abc import Iterator

import django_filters
from django.db.models import CharField, Prefetch, QuerySet, Value
from django.db.models.functions import Cast, Concat, LPad
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from participants.support.models import Attachment, Category, Post, Ticket
from portal.access import Actor
from portal.documents.models import Document
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem


def tickets() -> QuerySet[Ticket]:
    number = Concat(Value("T-"), LPad(Cast("pk", CharField()), 5, Value("0")))
    found = Ticket.objects.select_related("organisation", "operator").alias(reference=number)
    return found.order_by("-pk")


def thread(ticket: Ticket) -> QuerySet[Post]:
    files = Attachment.objects.select_related("document").defer("document__content").order_by("pk")
    posts = Post.objects.filter(ticket=ticket).select_related("author", "organisation")
    return posts.prefetch_related(Prefetch("attachments", files)).order_by("pk")


def attached(ticket_id: int, pk: int) -> Document:
    files = Attachment.objects.select_related("document")
    return get_object_or_404(files, post__ticket=ticket_id, pk=pk).document


@scopes_disabled()  # members' names are public
def operators() -> QuerySet[Organisation]:
    found = Organisation.objects.filter(kind=Kind.SYSTEM_OPERATOR)
    return found.filter(status=Organisation.Status.APPROVED).order_by("name")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    handler = None if actor.is_platform else actor.organisation
    for ticket in tickets().filter(status=Ticket.Status.OPEN, operator=handler):
        yield WorkItem(
            kind=str(_("Urgent ticket") if ticket.is_urgent else _("Ticket")),
            title=f"{ticket.organisation}: {ticket.subject}",
            due_at=ticket.due_at or ticket.updated_at,
            url=ticket.get_absolute_url(),
            rule="RBP Art. 2.6",
        )


class TicketFilters(django_filters.FilterSet):
    search = SearchFilter("reference", "subject", "organisation__name")
    category = django_filters.ChoiceFilter(
        label=_("Category"), choices=Category.choices, empty_label=_("Any")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Ticket.Status.choices, empty_label=_("Any")
    )
