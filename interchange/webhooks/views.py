from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from interchange.webhooks import forms, operations, queries, signing
from interchange.webhooks.models import Delivery, Webhook
from portal import time
from portal.access import Permission
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page


class WebhookTable(Table):
    name = tables.Column(_("Name"), linkify=True)
    url = CodeColumn(_("Address"))
    events = tables.Column(_("Events"))
    status = StatusColumn(_("Status"))

    def render_events(self, value: list[str]) -> str:
        return ", ".join(value)


class DeliveryTable(Table):
    created_at = WhenColumn(_("Time"))
    event = CodeColumn(_("Event"), linkify=True)
    subject = CodeColumn(_("Subject"))
    status = StatusColumn(_("Status"))
    outcome = tables.Column(_("Last attempt"))
    next_attempt_at = WhenColumn(_("Next attempt"))


class WebhookList(ListPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Webhooks")
    lead = _("The portal calls your system when auctions open and close, and when you are billed.")
    table_class = WebhookTable
    empty_text = _("You have no webhooks. Add one, and your system need not poll.")

    def rows(self) -> QuerySet[Webhook]:
        return queries.webhooks(self.actor)

    def actions(self) -> list[Action]:
        return [Action(_("Add a webhook"), reverse("webhook-new"))]


def _secret_page(page: Page, webhook: Webhook) -> HttpResponse:
    """Not a redirect, which would have to keep the secret in a session or a cookie."""
    context = {"view": page, "webhook": webhook, "secret": signing.reveal(webhook.secret)}
    return TemplateResponse(page.request, "interchange/webhooks/secret.html", context)


class WebhookCreate(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Add a webhook")
    form_class = forms.WebhookForm
    submit_label = _("Add")
    cancel_url = reverse_lazy("webhooks")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return _secret_page(self, operations.create_webhook(actor=self.actor, **data))


class AboutWebhook(Page):
    access = Permission.MANAGE_ORGANISATION

    def load(self) -> None:
        self.webhook = queries.webhook(self.actor, self.kwargs["pk"])
        self.cancel_url: Any = self.webhook.get_absolute_url()
        self.title = str(self.title) % {"name": self.webhook.name}


class WebhookDetail(AboutWebhook, ListPage):
    template_name = "interchange/webhooks/webhook.html"
    title = "%(name)s"
    table_class = DeliveryTable
    filterset_class = queries.DeliveryFilters
    empty_text = _("Nothing has been sent in the last 30 days. Try a test event.")

    def rows(self) -> QuerySet[Delivery]:
        return queries.deliveries(self.webhook).defer("body")

    def is_rotating(self) -> bool:
        return len(self.webhook.secrets_at(time.now())) > 1


class WebhookChange(AboutWebhook, FormPage):
    title = _("Change %(name)s")
    form_class = forms.WebhookChangeForm

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(self.webhook, list(self.form_class.base_fields))

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_webhook(actor=self.actor, webhook=self.webhook, **data)
        return self.done(_("The webhook is saved."), self.webhook)


class WebhookRotate(AboutWebhook, FormPage):
    title = _("New secret for %(name)s")
    form_class = forms.RotationForm
    submit_label = _("Make a new secret")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        webhook = operations.rotate_secret(actor=self.actor, webhook=self.webhook, **data)
        return _secret_page(self, webhook)


class WebhookDelete(AboutWebhook, FormPage):
    title = _("Delete %(name)s")
    lead = _("Its log is deleted with it, and pending events are not sent.")
    submit_label = _("Delete")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.delete_webhook(actor=self.actor, webhook=self.webhook)
        return self.done(_("The webhook is deleted."), "webhooks")


class WebhookTest(AboutWebhook):
    http_method_names = ["post"]

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        delivery = operations.send_test(actor=self.actor, webhook=self.webhook)
        return self.done(_("A test event is on its way."), delivery)


class DeliveryDetail(Page):
    access = Permission.MANAGE_ORGANISATION
    template_name = "interchange/webhooks/delivery.html"

    def load(self) -> None:
        self.delivery = queries.delivery(self.actor, **self.kwargs)
        self.title = f"{self.delivery.event} {self.delivery.subject}"

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        operations.resend(actor=self.actor, delivery=self.delivery)
        return self.done(_("The event is on its way again."), self.delivery)
