from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit
from participants.collateral.forms import ReasonForm
from participants.collateral.operations import require_user_admin
from participants.collateral.pages import Step
from participants.organisations.queries import network_users
from portal import formats, time
from portal.access import Permission
from portal.web.forms import ReasonField
from portal.web.lists import (
    Action,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage
from settlement.payments import methods, queries
from settlement.payments.models import MethodRequest, PaymentMethod
from settlement.payments.views import Tab


class MethodTable(Table):
    requested_at = WhenColumn(_("Requested"))
    organisation = tables.Column(_("Organisation"))
    method = tables.Column(_("Way to pay"))
    start_date = WhenColumn(_("For invoices from"))
    status = StatusColumn(_("Status"))
    reason = tables.Column(_("Note"))
    steps = tables.Column(_("Action"), empty_values=(), exclude_from_export=True)

    def render_steps(self, record: MethodRequest) -> str:
        actor = self.request.actor
        if record.status != record.Status.PENDING or not actor.can(Permission.MANAGE_ORGANISATION):
            return ""
        if not actor.is_platform:
            url = reverse("payment-method-withdraw", args=[record.pk])
            return format_html('<a href="{}">{}</a>', url, _("Withdraw"))
        return format_html(
            '<a href="{}">{}</a> · <a href="{}">{}</a>',
            reverse("payment-method-consent", args=[record.pk]),
            _("Consent"),
            reverse("payment-method-refuse", args=[record.pk]),
            _("Refuse"),
        )


class Methods(Tab):
    title = _("Way to pay")
    lead = _("Invoices are collected from the business account, unless transfer is agreed.")
    table_class = MethodTable
    filterset_class = queries.MethodFilters
    summary = "settlement/payments/method.html"
    empty_text = _("No other way to pay has been asked for.")

    def load(self) -> None:
        if not self.actor.is_platform:
            self.method = methods.latest_method(self.actor.organisation)
            self.position = credit.position(self.actor.organisation, at=time.now())

    def rows(self) -> QuerySet[MethodRequest]:
        return queries.method_requests()

    def actions(self) -> list[Action]:
        if self.actor.is_platform:
            return [Action(_("Record an agreement"), reverse("payment-method-record"))]
        may_ask = self.actor.can(Permission.MANAGE_ORGANISATION)
        return [Action(_("Ask for a change"), reverse("payment-method-new"))] if may_ask else []


class MethodForm(forms.Form):
    method = forms.ChoiceField(
        label=_("Way to pay"), choices=PaymentMethod.choices, widget=forms.RadioSelect
    )


class MethodNew(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Ask for another way to pay")
    form_class = MethodForm
    submit_label = _("Send request")

    def load(self) -> None:
        require_user_admin(self.actor)
        self.cancel_url = reverse("payment-methods")
        self.lead = _(
            "With the platform’s consent, it applies to invoices dated from %s. "
            "A transfer must come from your registered account, with the invoice’s reference."
        ) % formats.day(methods.earliest_start())
        others = set(PaymentMethod) - {methods.latest_method(self.actor.organisation)}
        self.initial = {"method": others.pop()}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return self.done(
            _("Your request is sent."), methods.request_method(actor=self.actor, **data)
        )


class AgreedMethodForm(MethodForm):
    organisation: Any = forms.ModelChoiceField(None, label=_("Member"), to_field_name="eic")
    reason = ReasonField(label=_("Where it was agreed"), help_text=_("The member reads this."))

    field_order = ["organisation"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["organisation"].queryset = network_users()  # type: ignore[attr-defined]


class MethodRecord(FormPage):
    access = Permission.SETTLE
    title = _("Record an agreed way to pay")
    lead = _("For what was agreed outside the portal. It applies to invoices dated from today.")
    form_class = AgreedMethodForm
    submit_label = _("Record agreement")

    def load(self) -> None:
        self.cancel_url = reverse("payment-methods")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        agreed = methods.record_method(actor=self.actor, **data)
        return self.done(_("The agreement is recorded."), agreed)


class MethodStep(Step):
    access = Permission.SETTLE
    source = queries.method_requests
    argument = "request"

    def load(self) -> None:
        super().load()
        self.lead = _("%(member)s · %(method)s, for invoices dated from %(day)s") % {
            "member": self.subject.organisation,
            "method": self.subject,
            "day": formats.day(self.subject.start_date),
        }


class MethodConsent(MethodStep):
    title = _("Consent to a way to pay")
    operation = methods.consent
    consequence = _("It stays in force until both agree otherwise (Art. 44.6).")
    submit_label = _("Consent")
    success = _("The way to pay is agreed.")


class MethodRefuse(MethodStep):
    title = _("Refuse a way to pay")
    operation = methods.refuse
    form_class = ReasonForm
    submit_label = _("Refuse")
    success = _("The request is refused.")


class MethodWithdraw(MethodStep):
    access = Permission.MANAGE_ORGANISATION
    for_user_admin = True
    title = _("Withdraw the request")
    operation = methods.withdraw
    submit_label = _("Withdraw")
    success = _("The request is withdrawn.")
