"""The applicant's pages, and the application itself, which the platform reads too."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.access.switching import act_for
from participants.agreements.queries import visible_to
from participants.ceremp.queries import latest_import
from participants.organisations import people, wording
from participants.organisations.models import Organisation
from participants.organisations.queries import memberships_of
from participants.registration import operations, queries
from participants.registration.dossier import FILES, Dossier, Step, label
from participants.registration.forms import SendForm, SignedCopyForm, StartForm, StepForm
from participants.registration.models import WARRANTIES, Application
from portal.access import Audience, Permission
from portal.errors import Conflict, Invalid, Refusal
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

LEADS = {
    "people": _("Name every beneficial owner, and everybody who may sign for the company."),
    "contacts": _("Each notice goes to the contact for its subject."),
    "bank": _("The bank must be in the EEA, Switzerland, the UK or a country on our borders."),
    "markets": _("You sign one agreement for each market."),
    "warranties": _("By signing the agreement, the company warrants that each of these is true."),
}


def may_apply(request: PageRequest) -> bool:
    return not request.actor


def standing_panel(request: PageRequest) -> dict[str, Any] | None:
    """For applicants, and for a member's administrator while an application is open."""
    actor = request.actor
    if not actor:
        return {}
    manages = actor.can(Permission.MANAGE_ORGANISATION)
    if actor.is_platform or (actor.organisation.is_admitted and not manages):
        return None
    application = queries.applications().first()
    if actor.organisation.is_admitted and not (application and application.is_open):
        return None
    return {"application": application, "manages": manages}


def applications_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    found = list(queries.visible_to(request.actor).filter(organisation=organisation)[:10])
    if request.actor.is_platform and not found:
        return None
    is_out = not organisation.is_admitted or organisation.status == Organisation.Status.TERMINATED
    return {"applications": found, "may_rejoin": is_out and not any(a.is_open for a in found)}


class Apply(FormPage):
    access = Audience.SIGNED_IN
    title = _("Apply for membership")
    lead = _("This starts a draft, which you can leave and continue at any time.")
    template_name = "participants/registration/start.html"
    form_class = StartForm
    submit_label = _("Start application")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user: Any = self.request.user
        application = operations.apply(user=user, kind=data["kind"], details={"name": data["name"]})
        [actor] = [m for m in memberships_of(user) if m.organisation == application.organisation]
        act_for(self.request, actor)
        return redirect("application-step", application.pk, "company")


class ApplyAgain(FormPage):
    access = Permission.MANAGE_ORGANISATION
    lead = _("The draft starts from what the platform already has of your company.")
    submit_label = _("Start application")

    def load(self) -> None:
        is_member = self.actor.organisation.is_approved
        self.title = _("Join a further market") if is_member else _("Apply again")
        self.cancel_url = reverse("organisation")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        application = operations.apply_again(actor=self.actor)
        return redirect("application-step", application.pk, Dossier(application).steps[0].slug)


class ApplicationPage(Page):
    access = Permission.MANAGE_ORGANISATION
    step: Step | None = None
    warranties = WARRANTIES

    def load(self) -> None:
        self.application = get_object_or_404(queries.visible_to(self.actor), pk=self.kwargs["pk"])
        self.dossier = Dossier(self.application)
        self.cancel_url: Any = self.application.get_absolute_url()

    def progress(self) -> list[tuple[Step, list[tuple[str, str]]]]:
        """Each step, with what it lacks."""
        return [
            (step, [(label(fault.field), fault.message) for fault in self.dossier.faults_of(step)])
            for step in self.dossier.steps
        ]

    def documents(self) -> list[Any]:
        return [document for name in FILES if (document := getattr(self.application, name))]


class Overview(ApplicationPage):
    template_name = "participants/registration/application.html"

    def load(self) -> None:
        super().load()
        self.title = _("Application of %s") % self.application
        self.edits = self.application.is_editable and not self.actor.is_platform
        self.particulars = wording.groups(self.dossier.particulars)
        self.history = queries.history(self.application)
        self.register = latest_import()

    def is_being_made(self) -> bool:
        return any(not agreement.form_id for agreement in self.dossier.agreements)

    def post(self, request: PageRequest, pk: int) -> HttpResponse:
        try:
            operations.draw_up(actor=self.actor, application=self.application)
        except (Invalid, Conflict) as refusal:
            messages.error(request, refusal.message)
        return redirect(self.application)


class StepPage(ApplicationPage, FormPage):
    template_name = "participants/registration/step.html"
    step: Step

    def load(self) -> None:
        super().load()
        steps = {step.slug: step for step in self.dossier.steps}
        if self.kwargs["step"] not in steps:
            raise Http404
        if self.actor.is_platform or not self.application.is_editable:
            raise Conflict(_("The application cannot be changed now."), code="not_editable")
        self.step = steps[self.kwargs["step"]]
        self.title, self.lead = self.step.title, LEADS.get(self.step.slug, "")
        self.asks_for_people = bool(set(self.step.fields) & set(people.COLUMNS))

    def get_form(self, form_class: Any = None) -> StepForm:
        self.form = StepForm(self.dossier, self.step, **self.get_form_kwargs())
        return self.form

    def on_file(self) -> list[Any]:
        names = (name for name in FILES if name in self.step.fields)
        return [document for name in names if (document := getattr(self.application, name))]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        own: dict[str, Any] = {"actor": self.actor, "application": self.application}
        self.application = operations.save_draft(**own, changes=self.form.changes())
        unread = []
        for name in (name for name in FILES if data.get(name)):
            try:
                self.application = operations.attach(**own, name=name, file=data[name])
            except Invalid as refusal:
                unread += refusal.faults
        self.dossier = Dossier(self.application)
        continues = "stay" not in self.request.POST
        named = {fault.field for fault in unread}
        gaps = [f for f in self.dossier.faults_of(self.step) if continues and f.field not in named]
        if unread or gaps:
            self.is_saved = True
            raise Refusal("", faults=[*unread, *gaps])
        if not continues:
            return self.done(_("The draft is saved."), self.request.path)
        later = self.dossier.steps[self.dossier.steps.index(self.step) + 1 :]
        if later and self.application.status == Application.Status.DRAFT:
            return redirect("application-step", self.application.pk, later[0].slug)
        return redirect(self.application)


class UploadSigned(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/registration/sign.html"
    form_class = SignedCopyForm
    submit_label = _("Upload")

    def load(self) -> None:
        drawn_up = visible_to(self.actor).exclude(application=None)
        self.agreement = get_object_or_404(drawn_up, pk=self.kwargs["pk"])
        self.title, self.lead = _("Sign %s") % self.agreement.number, self.agreement.market_name
        self.cancel_url = reverse("application", args=[self.agreement.application_id])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        agreement = operations.upload_signed(actor=self.actor, agreement=self.agreement, **data)
        valid = _("The electronic signature is valid.")
        return self.done(valid if agreement.signatures else _("The scan is kept."), self.cancel_url)


class Send(ApplicationPage, FormPage):
    title = _("Send the application")
    lead = _("The platform reviews it within seven working days. Meanwhile you cannot change it.")
    form_class = SendForm
    submit_label = _("Send application")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.submit(actor=self.actor, application=self.application, **data)
        return self.done(_("Your application is sent."), self.application)


class Withdraw(ApplicationPage, FormPage):
    title = _("Withdraw the application")
    lead = _("Its agreements become void. You can apply again later.")
    submit_label = _("Withdraw application")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.withdraw(actor=self.actor, application=self.application)
        return self.done(_("The application is withdrawn."), self.application)
