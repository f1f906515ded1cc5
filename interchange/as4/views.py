from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.csrf import csrf_exempt

from interchange.as4 import gateway, keys, operations, queries, receiving
from interchange.as4.models import Reception, Transmission
from participants.access import tokens
from participants.organisations.roles import Kind, Role
from portal.access import Permission
from portal.api.problems import problem
from portal.errors import Refusal
from portal.web.lists import CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page


@method_decorator(csrf_exempt, name="dispatch")  # it reads no session: the signature is the proof
class Inbox(View):
    def post(self, request: HttpRequest) -> HttpResponse:
        content_type = request.headers.get("Content-Type", "")[:1000]
        try:
            signal = receiving.receive(content_type=content_type, body=request.body)
        except Refusal as refusal:  # no signal, so that a gateway tries again
            return problem(refusal.status, refusal.code, refusal.message)
        return HttpResponse(signal, gateway.SIGNAL_TYPE)


class TransmissionTable(Table):
    created_at = WhenColumn(_("Time"))
    subject = tables.Column(_("Sent to you"), linkify=True)
    status = StatusColumn(_("Status"))
    outcome = tables.Column(_("Last attempt"))
    next_attempt_at = WhenColumn(_("Next attempt"))


class ReceptionTable(Table):
    received_at = WhenColumn(_("Time"))
    subject = tables.Column(_("Document"))
    as4_id = CodeColumn(_("MessageId"))
    outcome = tables.Column(_("Outcome"), accessor="message__outcome")


class Overview(ListPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "interchange/as4/overview.html"
    title = _("AS4")
    lead = _("Exchange documents with your own gateway, signed, encrypted and with receipts.")
    table_class = TransmissionTable
    filterset_class = queries.TransmissionFilters
    empty_text = _("Nothing has been sent to your gateway yet.")

    def load(self) -> None:
        self.ends = queries.overview(self.actor)

    def rows(self) -> QuerySet[Transmission]:
        return queries.transmissions(self.actor)


class Receptions(ListPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Received by AS4")
    lead = _("The messages from your gateway that got a receipt.")
    table_class = ReceptionTable
    filterset_class = queries.ReceptionFilters
    empty_text = _("Nothing has come from your gateway yet.")

    def rows(self) -> QuerySet[Reception]:
        return queries.receptions(self.actor)


class PartnerForm(forms.Form):
    url = forms.CharField(label=_("Your gateway's address"), widget=forms.URLInput)
    certificates = forms.CharField(
        label=_("Certificates"),
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
        help_text=_("Up to three, as PEM. Any may sign; the portal encrypts for the first."),
    )
    roles = forms.MultipleChoiceField(
        label=_("It acts in your name, as"), widget=forms.CheckboxSelectMultiple
    )
    service = forms.CharField(label=_("Service"), help_text=_("In what the portal sends you."))
    partner_role = forms.CharField(label=_("Your Edig@s role"))
    portal_role = forms.CharField(label=_("The portal's Edig@s role"))
    agreement = forms.CharField(
        label=_("AgreementRef"), required=False, help_text=_("Empty: made from the two EICs.")
    )


class Connect(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Your AS4 gateway")
    lead = _(
        "Whoever holds a certificate's key can act for your company. Saving renews it for a year."
    )
    form_class = PartnerForm
    cancel_url = reverse_lazy("as4")

    def load(self) -> None:
        keys.own()

    def get_initial(self) -> dict[str, Any]:
        if partner := queries.partner_of(self.actor):
            roles = partner.token.roles if partner.token else []
            return model_to_dict(partner) | {"roles": roles}
        if self.actor.organisation.kind == Kind.SYSTEM_OPERATOR:
            return {**operations.DEFAULTS, "partner_role": "ZSO", "roles": self.actor.roles}
        return {**operations.DEFAULTS, "roles": [Role.BIDDER]}

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["roles"].choices = [(r, Role(r).label) for r in tokens.grantable(self.actor)]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.connect(actor=self.actor, **data)
        return self.done(_("Your gateway is connected. Try a test message."), "as4")


class Disconnect(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Disconnect your AS4 gateway")
    lead = _("Its messages are refused from now on, and pending ones are not sent.")
    submit_label = _("Disconnect")
    cancel_url = reverse_lazy("as4")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.disconnect(actor=self.actor)
        return self.done(_("Your gateway is disconnected."), "as4")


class Test(Page):
    access = Permission.MANAGE_ORGANISATION
    http_method_names = ["post"]

    def post(self, request: Any) -> HttpResponse:
        return self.done(_("A test message is on its way."), operations.send_test(actor=self.actor))


class TransmissionDetail(Page):
    access = Permission.MANAGE_ORGANISATION
    template_name = "interchange/as4/transmission.html"

    def load(self) -> None:
        self.transmission = queries.transmission(self.actor, self.kwargs["pk"])
        self.title = self.transmission.subject
        self.lead = _("MessageId %s") % self.transmission.as4_id

    def post(self, request: Any, pk: int) -> HttpResponse:
        operations.resend(actor=self.actor, transmission=self.transmission)
        return self.done(_("The message is on its way again."), self.transmission)
