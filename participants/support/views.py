from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.organisations.queries import members
from participants.support import forms, operations, queries
from participants.support.models import Ticket
from portal.access import Audience, Permission
from portal.documents.views import serve
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page


class TicketTable(Table):
    number = CodeColumn(_("Ticket"))
    subject = tables.Column(_("Subject"), linkify=True)
    organisation = tables.Column(_("Raised by"))
    category = tables.Column(_("Category"))
    handled_by = tables.Column(_("Handled by"))
    updated_at = WhenColumn(_("Last change"))
    status = StatusColumn(_("Status"))


class TicketList(ListPage):
    access = Audience.MEMBER
    title = _("Support")
    lead = _("The platform answers technical questions, and passes business ones to the operator.")
    table_class = TicketTable
    filterset_class = queries.TicketFilters
    empty_text = _("No tickets yet. Members' questions and complaints appear here.")

    def rows(self) -> QuerySet[Ticket]:
        return queries.tickets()

    def actions(self) -> list[Action]:
        if self.actor.is_platform:
            return []
        new = reverse("ticket-new")
        return [
            Action(_("Raise a ticket"), new),
            Action(_("Report a lost certificate or device"), f"{new}?category=lost_credential"),
        ]


class Raise(FormPage):
    access = Audience.MEMBER
    title = _("Raise a ticket")
    lead = _(
        "Your colleagues can read it too. For a lost certificate or device, name the person and "
        "what was lost."
    )
    template_name = "participants/support/new.html"
    form_class = forms.TicketForm
    submit_label = _("Send")
    cancel_url = reverse_lazy("tickets")

    def load(self) -> None:
        operations.require_member(self.actor)

    def get_initial(self) -> dict[str, Any]:
        return {"category": self.request.GET.get("category")}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        ticket = operations.raise_ticket(actor=self.actor, **data)
        return self.done(_("Ticket %s is with the platform.") % ticket.number, ticket)


class _TicketPage(FormPage):
    access = Audience.MEMBER

    def load(self) -> None:
        self.ticket = get_object_or_404(queries.tickets(), pk=self.kwargs["pk"])
        self.title = self.ticket.subject
        self.handles = operations.handles(self.actor, self.ticket)


class Thread(_TicketPage):
    template_name = "participants/support/thread.html"
    form_class = forms.ReplyForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            ticket=self.ticket,
            posts=queries.thread(self.ticket),
            is_member=members().filter(pk=self.ticket.organisation_id).exists(),
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        if "close" in self.request.POST:
            operations.close(actor=self.actor, ticket=self.ticket, **data)
            return self.done(_("The ticket is closed."), self.ticket)
        operations.reply(actor=self.actor, ticket=self.ticket, **data)
        return self.done(_("Sent."), self.ticket)


class Redirect(_TicketPage):
    form_class = forms.RedirectForm

    def load(self) -> None:
        super().load()
        operations.require_handler(self.actor, self.ticket)
        self.title = _("Redirect %s") % self.ticket
        self.cancel_url = self.ticket.get_absolute_url()
        if self.actor.can(Permission.MANAGE_MEMBERS):
            self.lead = _("The operator will read the whole thread, with its attachments.")
            self.submit_label = _("Redirect")
        else:
            self.lead = _("The platform takes the ticket back, and you can no longer read it.")
            self.submit_label = _("Hand back")

    def get_form_kwargs(self) -> dict[str, Any]:
        options = {"ticket": self.ticket, "by_platform": self.actor.is_platform}
        return super().get_form_kwargs() | options

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        ticket = operations.redirect(
            actor=self.actor,
            ticket=self.ticket,
            operator=data.get("operator"),
            reason=data["reason"],
        )
        return self.done(_("Now handled by: %s.") % ticket.handled_by, "tickets")


class AttachmentDownload(Page):
    access = Audience.MEMBER

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return serve(queries.attached(kwargs["pk"], kwargs["attachment"]))
