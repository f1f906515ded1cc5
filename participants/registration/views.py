from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from participants.collateral import tax
from participants.organisations.models import Organisation
from participants.registration import operations, queries
from participants.registration.forms import ApplicationForm, DecisionForm
from participants.registration.models import Application
from portal.access import Audience, Permission
from portal.errors import Conflict, Invalid
from portal.web.lists import CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage
from portal.web.request import PageRequest


def may_apply(request: PageRequest) -> bool:
    return not request.actor or request.actor.organisation.status == Organisation.Status.REFUSED


def standing_panel(request: PageRequest) -> dict[str, Any] | None:
    if request.actor and request.actor.organisation.is_approved:
        return None
    return {"application": queries.applications().first()}


class Apply(FormPage):
    access = Audience.SIGNED_IN
    title = _("Apply for membership")
    lead = _("The platform reviews your application within seven working days.")
    form_class = ApplicationForm
    submit_label = _("Send application")

    def load(self) -> None:
        if not may_apply(self.request):
            raise Conflict(_("You already act for %s.") % self.actor.organisation)
        if self.actor:
            self.initial = model_to_dict(self.actor.organisation)
        else:
            self.initial = {"email": self.request.user.get_username()}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user: Any = self.request.user
        operations.apply(user=user, kind=data["kind"], details=data)
        return self.done(_("Your application is sent."), "home")


class ApplicationTable(Table):
    organisation = tables.Column(_("Company"), linkify=lambda record: record.get_absolute_url())
    organisation__eic = CodeColumn(_("EIC"))
    organisation__kind = tables.Column(_("Kind"))
    submitted_at = WhenColumn(_("Received"))
    due_at = WhenColumn(_("Review by"))
    status = StatusColumn(_("Status"))


class ApplicationList(ListPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Applications")
    table_class = ApplicationTable
    filterset_class = queries.ApplicationFilters
    empty_text = _("Nobody has applied yet. Companies sign up on the front page.")

    def rows(self) -> QuerySet[Application]:
        return queries.applications()


class Review(FormPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/registration/review.html"
    form_class = DecisionForm

    def load(self) -> None:
        self.application = get_object_or_404(queries.applications(), pk=self.kwargs["pk"])
        self.title = _("Application of %s") % self.application.organisation.name
        self.initial = {"tax_treatment": tax.usual_treatment(self.application.organisation)}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        organisation = self.application.organisation
        match self.request.POST.get("decision"):
            case "approve":
                operations.approve(actor=self.actor, application=self.application, **data)
                return self.done(_("%s is approved.") % organisation, "member", organisation.eic)
            case "refuse":
                reason = data["reason"]
                operations.refuse(actor=self.actor, application=self.application, reason=reason)
                return self.done(_("%s is refused.") % organisation, "work")
        raise Invalid(_("Choose Approve or Refuse."))
