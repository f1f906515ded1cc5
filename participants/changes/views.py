from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.changes import enquiries, forms, operations, queries
from participants.changes.models import Change
from participants.organisations.models import Organisation
from participants.organisations.queries import members
from portal.access import Permission
from portal.errors import Conflict, Invalid
from portal.web.lists import ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage
from portal.web.request import PageRequest


class ChangeTable(Table):
    notified_at = WhenColumn(_("Notified"))
    organisation = tables.Column(_("Company"))
    what = tables.Column(
        _("What"), empty_values=(), linkify=lambda record: record.get_absolute_url()
    )
    due_at = WhenColumn(_("Decide by"))
    status = StatusColumn(_("Status"))

    def render_what(self, record: Change) -> str:
        return str(record)


class ChangeList(ListPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/registration/list.html"
    tab = "changes"
    title = _("Changes of details")
    table_class = ChangeTable
    filterset_class = queries.ChangeFilters
    platform_columns = ("organisation",)
    empty_text = _("Members notify changes under Company details.")

    def rows(self) -> QuerySet[Change]:
        return queries.changes()


class NotifyChange(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/changes/notify.html"

    def subject(self) -> Organisation:
        self.cancel_url = reverse("organisation")
        return self.actor.organisation

    def load(self) -> None:
        self.organisation = self.subject()
        if not self.organisation.is_admitted:
            raise Conflict(_("An applicant changes its application instead."))
        self.parts = forms.parts(self.organisation)
        slug = self.request.GET.get("part", self.parts[0].slug)
        if not (found := [part for part in self.parts if part.slug == slug]):
            raise Http404
        self.part = found[0]
        if self.actor.is_platform:
            self.title = _("Correct the details of %s") % self.organisation
            self.lead = _("It takes effect at once. A new IBAN waits for a second administrator.")
            self.submit_label = _("Save correction")
        else:
            self.title = _("Notify a change")
            self.lead = _(
                "Tell us nine working days ahead if you can. It takes effect when the platform "
                "confirms it, within seven."
            )
            self.submit_label = _("Notify change")

    def get_form(self, form_class: Any = None) -> forms.ChangeForm:
        self.form = forms.ChangeForm(self.organisation, self.part, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        change = operations.notify_change(
            actor=self.actor,
            organisation=self.organisation,
            details=self.form.particulars(),
            message=data["message"],
            register_extract=data.get("register_extract"),
            bank_proof=data.get("bank_proof"),
        )
        return self.done(_outcome(change), change)


class Correct(NotifyChange):
    access = Permission.MANAGE_MEMBERS

    def subject(self) -> Organisation:
        member = get_object_or_404(members(), eic=self.kwargs["eic"])
        self.cancel_url = reverse("member", args=[member.eic])
        return member


def _outcome(change: Change) -> Any:
    outcomes: dict[str, Any] = {
        Change.Status.PENDING: _("The platform has your change."),
        Change.Status.SECOND: _("The change takes effect once a second administrator confirms it."),
        Change.Status.CONFIRMED: _("The change is in effect."),
        Change.Status.REFUSED: _("The change is refused."),
        Change.Status.WITHDRAWN: _("The change is withdrawn."),
    }
    return outcomes[change.status]


class ChangeDetail(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/changes/detail.html"
    form_class = forms.DecisionForm

    def load(self) -> None:
        self.change = change = get_object_or_404(queries.changes(), pk=self.kwargs["pk"])
        self.title = _("Change of details: %s") % change.organisation
        self.may_confirm = self.actor.user not in (change.notified_by, change.first_confirmed_by)
        self.documents = [found for found in (change.register_extract, change.bank_proof) if found]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        match self.request.POST.get("decision"):
            case "confirm":
                change = operations.confirm_change(actor=self.actor, change=self.change)
            case "refuse":
                change = operations.refuse_change(actor=self.actor, change=self.change, **data)
            case "withdraw":
                change = operations.withdraw_change(actor=self.actor, change=self.change)
            case _:
                raise Invalid(_("Press one of the buttons."))
        return self.done(_outcome(change), change)


class Ask(FormPage):
    access = Permission.MANAGE_MEMBERS
    lead = _("For what amended rules require. The member has twelve working days to answer.")
    form_class = forms.QuestionForm
    submit_label = _("Send request")

    def load(self) -> None:
        self.member = get_object_or_404(members(), eic=self.kwargs["eic"])
        self.title = _("Request information from %s") % self.member
        self.cancel_url = reverse("member", args=[self.member.eic])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        enquiry = enquiries.ask(actor=self.actor, organisation=self.member, **data)
        return self.done(_("Your request is sent."), enquiry)


class EnquiryDetail(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/changes/enquiry.html"
    title = _("Request for information")
    form_class = forms.AnswerForm
    submit_label = _("Send answer")

    def load(self) -> None:
        self.enquiry = get_object_or_404(queries.enquiries(), pk=self.kwargs["pk"])
        self.lead = self.enquiry.organisation.name

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        enquiries.reply(actor=self.actor, enquiry=self.enquiry, **data)
        return self.done(_("Your answer is sent."), self.enquiry)


def changes_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    if not organisation.is_admitted:
        return None
    rows = list(queries.changes().filter(organisation=organisation)[:5])
    return {
        "organisation": organisation,
        "is_own": request.actor.organisation_id == organisation.pk,
        "table": ChangeTable(rows, exclude=["organisation"]),
        "enquiries": queries.enquiries().filter(organisation=organisation)[:10],
    }
