from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from interchange.exchange import operations, queries, registry, xml
from interchange.exchange.models import Channel, Direction, Message
from participants.organisations.queries import platform
from portal.access import Audience, Permission
from portal.web.downloads import download
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

SHOWN_BYTES = 30_000


def is_member(request: PageRequest) -> bool:
    actor = request.actor
    return bool(actor and not actor.is_platform and actor.organisation.is_admitted)


def serve(message: Message, part: str) -> HttpResponse:
    """The message's `body` or `answer`, byte for byte."""
    if not (content := bytes(getattr(message, part))):
        raise Http404
    name = message.filename if part == "body" else f"ack-{message.filename}"
    return download(content, filename=name, content_type=xml.MEDIA_TYPE)


class MessageTable(Table):
    created_at = WhenColumn(_("Time"))
    direction = tables.Column(_("Direction"), attrs={"td": {"class": "nowrap"}})
    kind_label = tables.Column(_("Kind"), linkify=True)
    document_id = CodeColumn(_("Document"))
    outcome = StatusColumn(_("Outcome"))
    summary = tables.Column(_("Summary"))

    def render_document_id(self, record: Message) -> str:
        name = Truncator(record.document_id).chars(36)
        return f"{name} · {record.revision}" if record.revision else name

    def value_document_id(self, record: Message) -> str:
        return record.document_id

    def render_summary(self, value: str) -> str:
        return Truncator(value).chars(110)

    def value_summary(self, value: str) -> str:
        return value


class Log(ListPage):
    access = Audience.MEMBER
    title = _("Message log")
    lead = _("The XML documents that your organisation sent, and those that it was sent.")
    table_class = MessageTable
    filterset_class = queries.MessageFilters
    empty_text = _("Documents appear here when you upload them, or your system sends them.")

    def rows(self) -> QuerySet[Message]:
        return queries.messages(self.actor)

    def actions(self) -> list[Action]:
        actions = [Action(_("Send a document"), reverse("exchange-upload"))]
        if self.actor.can(Permission.MANAGE_ORGANISATION):
            actions.append(Action(_("Choose what you get"), reverse("exchange-subscription")))
        return actions


class UploadForm(forms.Form):
    file = forms.FileField(label=_("XML file"), widget=forms.FileInput({"accept": ".xml"}))


def _show(request: PageRequest, message: Message) -> HttpResponse:
    if message.repeated:
        text = _("This document had been sent before. Nothing was done, and this is its answer.")
        messages.warning(request, text)
    return redirect(message)


class Upload(FormPage):
    access = Audience.MEMBER
    title = _("Send a document")
    lead = _("It takes effect at once, as if your system had sent it. Bids are binding.")
    template_name = "interchange/exchange/upload.html"
    form_class = UploadForm
    submit_label = _("Send")
    cancel_url = reverse_lazy("exchange")

    def kinds(self) -> list[tuple[str, registry.Incoming]]:
        return [
            (registry.label_of(code), kind)
            for code, (_family, kind) in registry.kinds().items()
            if isinstance(kind, registry.Incoming) and any(map(self.actor.can, kind.senders))
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(platform=platform(), **kwargs)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        message = operations.receive(
            actor=self.actor, body=data["file"].read(), channel=Channel.PAGE
        )
        return _show(self.request, message)


class _MessagePage(Page):
    access = Audience.MEMBER

    def load(self) -> None:
        self.message = get_object_or_404(queries.messages(self.actor), pk=self.kwargs["pk"])
        self.title = self.message.kind_label


class Detail(_MessagePage):
    template_name = "interchange/exchange/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        message = self.message
        parts = [
            (label, route, xml.decode(content[:SHOWN_BYTES], "replace"), len(content) > SHOWN_BYTES)
            for label, route, content in (
                (_("Document"), "exchange-body", bytes(message.body)),
                (_("Acknowledgement"), "exchange-answer", bytes(message.answer)),
            )
            if content
        ]
        return super().get_context_data(message=message, parts=parts, **kwargs)


class Part(_MessagePage):
    part = "body"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return serve(self.message, self.part)


class Resend(_MessagePage, FormPage):
    submit_label = _("Send again")

    def load(self) -> None:
        super().load()
        self.title, self.cancel_url = _("Send again"), self.message.get_absolute_url()
        if self.message.direction == Direction.IN:
            lead = _("%s is judged anew. If it is accepted, it replaces what stands now.")
        else:
            lead = _("%s goes to your AS4 gateway once more, unchanged.")
        self.lead = lead % self.message

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        message = operations.resend(actor=self.actor, message=self.message, channel=Channel.PAGE)
        if message.direction == Direction.OUT:
            return self.done(_("The document is on its way to any connected system."), message)
        return _show(self.request, message)


class SubscriptionForm(forms.Form):
    kinds = forms.MultipleChoiceField(
        label=_("Documents"), required=False, widget=forms.CheckboxSelectMultiple
    )


class Subscribe(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Choose what you get")
    lead = _("From now on, these documents go to your message log and to any connected system.")
    form_class = SubscriptionForm
    cancel_url = reverse_lazy("exchange")

    def get_initial(self) -> dict[str, Any]:
        return {"kinds": queries.subscribed_kinds(self.actor.organisation)}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["kinds"].choices = queries.optional_kinds(self.actor)
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.subscribe(actor=self.actor, kinds=data["kinds"])
        return self.done(_("Your choice is saved."), "exchange")
