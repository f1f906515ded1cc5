"""The platform's pages."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.agreements.models import Agreement
from participants.collateral import tax
from participants.registration import decisions, queries
from participants.registration.forms import CountersignForm, RefusalForm, RequestForm, TakeOverForm
from participants.registration.models import Application
from participants.registration.views import ApplicationPage
from portal import time
from portal.access import Permission
from portal.web.lists import CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage


class ApplicationTable(Table):
    organisation = tables.Column(_("Company"), linkify=lambda record: record.get_absolute_url())
    organisation__eic = CodeColumn(_("EIC"))
    organisation__kind = tables.Column(_("Kind"))
    purpose = tables.Column(_("For"))
    submitted_at = WhenColumn(_("Received"))
    due_at = WhenColumn(_("Review by"))
    status = StatusColumn(_("Status"))


class ApplicationList(ListPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/registration/list.html"
    tab = "applications"
    title = _("Applications")
    table_class = ApplicationTable
    filterset_class = queries.ApplicationFilters
    empty_text = _("Nobody has applied yet. Companies sign up on the front page.")

    def rows(self) -> QuerySet[Application]:
        return queries.visible_to(self.actor)


class _Decision(ApplicationPage, FormPage):
    access = Permission.MANAGE_MEMBERS
    heading: Any

    def load(self) -> None:
        super().load()
        self.title = self.heading % self.application


class AskForMore(_Decision):
    heading = _("Ask %s for more")
    lead = _("The application goes back to the company. Its answer starts seven new working days.")
    form_class = RequestForm
    submit_label = _("Send request")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        decisions.ask_for_more(actor=self.actor, application=self.application, **data)
        return self.done(_("Your request is sent."), self.application)


class Refuse(_Decision):
    heading = _("Refuse the application of %s")
    lead = _("Its agreements become void. The company may apply again.")
    form_class = RefusalForm
    submit_label = _("Refuse")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        decisions.refuse(actor=self.actor, application=self.application, **data)
        return self.done(_("The application is refused."), self.application)


class Countersign(_Decision):
    heading = _("Countersign for %s")
    lead = _("Each agreement binds the platform from today, and the company gets its signed copy.")
    template_name = "participants/registration/countersign.html"
    submit_label = _("Countersign")

    def get_form(self, form_class: Any = None) -> CountersignForm:
        dossier, form = self.dossier, CountersignForm(**self.get_form_kwargs())
        treatment = form.fields["tax_treatment"]
        treatment.initial = tax.usual_treatment(dossier.company)
        if treatment.initial != dossier.company.tax_treatment:
            stated = dossier.company.get_tax_treatment_display()
            treatment.help_text = _("Proposed from its country. The company states: %s.") % stated
        if self.application.purpose == Application.Purpose.FURTHER_MARKET:
            del form.fields["tax_treatment"]
        if all(found.method != Agreement.Method.HANDWRITTEN for found in dossier.agreements):
            del form.fields["originals_checked"]
        if not any(found.is_serious for found in dossier.mismatches):
            del form.fields["mismatch_reason"]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        done = decisions.countersign(actor=self.actor, application=self.application, **data)
        return self.done(_("The agreement is in force."), "member", done.organisation.eic)


class TakeOver(FormPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Add an existing member")
    lead = _("For a company whose agreement was signed outside the portal. It is a member at once.")
    form_class = TakeOverForm
    submit_label = _("Add member")
    cancel_url = reverse_lazy("members")

    def get_form(self, form_class: Any = None) -> TakeOverForm:
        self.initial = {"in_force_date": timezone.localdate(time.now())}
        self.form = TakeOverForm(**self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        stated = self.form.particulars()
        rest = {name: value for name, value in data.items() if name not in stated}
        member = decisions.take_over(actor=self.actor, details=stated, **rest).organisation
        return self.done(_("%s is a member.") % member, "member", member.eic)
