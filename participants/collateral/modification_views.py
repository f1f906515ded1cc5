from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit, modifications, queries
from participants.collateral.forms import ModificationForm, ReasonForm
from participants.collateral.models import Modification
from participants.collateral.operations import require_user_admin
from participants.collateral.pages import Record, Step, Tab
from participants.guarantees.queries import guarantees
from portal import time
from portal.access import Permission
from portal.web.lists import Action, CodeColumn, MoneyColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage


class ModificationTable(Table):
    requested_at = WhenColumn(_("Requested"))
    organisation = tables.Column(_("Organisation"))
    kind = tables.Column(_("Request"), linkify=True)
    guarantee = CodeColumn(_("Guarantee"), linkify=True)
    amount = MoneyColumn(_("Amount"))
    status = StatusColumn(_("Status"))


class ModificationList(Tab):
    title = _("Requests")
    lead = _(
        "To decrease collateral or change its form. The platform decides in four working days."
    )
    table_class = ModificationTable
    filterset_class = queries.ModificationFilters
    empty_text = _("Withdrawals, releases of guarantees and changes of form appear here.")

    def rows(self) -> QuerySet[Modification]:
        return queries.modifications()

    def actions(self) -> list[Action]:
        if self.actor.is_platform or not self.actor.can(Permission.MANAGE_ORGANISATION):
            return []
        return [Action(_("New request"), reverse("modification-new"))]


class ModificationNew(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/collateral/modification_new.html"
    title = _("Decrease collateral or change its form")
    form_class = ModificationForm
    submit_label = _("Send request")
    cancel_url = reverse_lazy("modifications")

    def load(self) -> None:
        require_user_admin(self.actor)
        self.position = credit.position(self.actor.organisation, at=time.now())
        self.initial = {"kind": Modification.Kind.WITHDRAWAL, **self.request.GET.dict()}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        live = guarantees().filter(status__in=["accepted", "submitted"])
        form.fields["guarantee"].queryset = live
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        modification = modifications.request(actor=self.actor, **data)
        return self.done(_("Your request is sent."), modification)


class ModificationDetail(Record):
    template_name = "participants/collateral/modification.html"
    source = queries.modifications

    def load(self) -> None:
        super().load()
        self.title = self.subject.get_kind_display()
        self.waits_for = modifications.waits_for(self.subject, time.now())


class _ModificationStep(Step):
    access = Permission.MANAGE_COLLATERAL
    source = queries.modifications
    argument = "modification"
    summary = "participants/collateral/modification_facts.html"


class ModificationAccept(_ModificationStep):
    title = submit_label = _("Accept request")
    consequence = _(
        "The collateral falls at once, and a withdrawal is yours to pay out. If the limit, with "
        "what sealed bids hold, would fall below zero, the request is refused instead (Art. 22.2)."
    )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        decided = modifications.accept(actor=self.actor, modification=self.subject)
        if decided.status == Modification.Status.APPROVED:
            return self.done(_("The request is accepted and carried out."), decided)
        messages.error(self.request, _("The request had to be refused."))
        return redirect(decided)


class ModificationRefuse(_ModificationStep):
    title = submit_label = _("Refuse request")
    form_class = ReasonForm
    operation = modifications.refuse
    dangerous = True
    success = _("The request is refused, and the member is told why.")


class ModificationWithdraw(_ModificationStep):
    access = Permission.MANAGE_ORGANISATION
    for_user_admin = True
    title = submit_label = _("Take back request")
    consequence = _("Your collateral stays as it is.")
    operation = modifications.withdraw
    success = _("The request is taken back.")
