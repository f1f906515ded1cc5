from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import Form
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import ReasonForm
from participants.collateral.operations import require_user_admin
from participants.collateral.pages import MemberStep, Record, Step
from participants.organisations.roles import Kind
from participants.standing import force_majeure, forms, queries
from portal.access import Permission
from portal.web.lists import Action, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage


class EventTable(Table):
    notified_at = WhenColumn(_("Notified"))
    organisation = tables.Column(_("Organisation"))
    nature = tables.Column(_("Nature of the event"), linkify=True)
    start_date = WhenColumn(_("Began on"))
    expected_end_date = WhenColumn(_("Probably lasts until"))
    status = StatusColumn(_("Status"))

    def render_nature(self, value: str) -> str:
        return Truncator(value).chars(80)


class Events(ListPage):
    access = Permission.VIEW_ACCOUNTS
    title = _("Force majeure")
    lead = _("Events that a member or the platform has notified to the other (Art. 52).")
    table_class = EventTable
    platform_columns = ("organisation",)
    empty_text = _("No force majeure has been notified.")

    def rows(self) -> QuerySet[Any]:
        return queries.force_majeure()

    def actions(self) -> list[Action]:
        if self.actor.is_platform:
            return [Action(_("Choose a member"), reverse("members"))]
        if self.actor.organisation.kind != Kind.NETWORK_USER:
            return []
        notify = Action(_("Notify force majeure"), reverse("force-majeure-new"))
        return [notify] if self.actor.can(Permission.MANAGE_ORGANISATION) else []


class Event(Record):
    template_name = "participants/standing/force_majeure.html"
    source = queries.force_majeure

    def load(self) -> None:
        super().load()
        self.title = _("Force majeure %s") % self.subject
        self.may_report = force_majeure.may_report(self.actor, self.subject)
        self.may_end = force_majeure.may_end(self.actor, self.subject)


class Notify(FormPage):
    access = Permission.MANAGE_ORGANISATION
    title = submit_label = _("Notify force majeure")
    lead = _("Your deadlines run on until the platform has recognised it.")
    form_class = forms.ForceMajeureForm
    cancel_url = reverse_lazy("force-majeure-list")

    def load(self) -> None:
        require_user_admin(self.actor)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return self.done(_("Your notice is given."), force_majeure.notify(actor=self.actor, **data))


class NotifyMember(MemberStep):
    access = Permission.MANAGE_MEMBERS
    back_route = "member-standing"
    title = submit_label = _("Notify force majeure")
    consequence = _("The member is told. To hold its deadlines too, recognise the event next.")
    form_class = forms.ForceMajeureForm
    operation = force_majeure.notify
    success = _("Your notice is given.")


class _EventStep(Step):
    access = Permission.MANAGE_ORGANISATION
    source = queries.force_majeure
    argument = "event"
    summary = "participants/standing/force_majeure_facts.html"


class Report(_EventStep):
    title = submit_label = _("Add a report")
    consequence = _("Say how things stand, and what you do to limit the consequences.")
    form_class = forms.ForceMajeureReportForm
    operation = force_majeure.report
    success = _("The report is sent.")


class Recognise(_EventStep):
    access = Permission.MANAGE_MEMBERS
    title = submit_label = _("Recognise force majeure")
    consequence = _(
        "Until it ends, the portal sends no overdue notice, raises no incident or flag, and lets "
        "no remedy period end in a suspension (Art. 52.2)."
    )
    form_class = Form
    operation = force_majeure.recognise
    success = _("The force majeure is recognised.")


class End(_EventStep):
    title = submit_label = _("End force majeure")
    consequence = _("Whatever was held back and is still unmet falls due at once.")
    form_class = ReasonForm
    operation = force_majeure.end
    success = _("This force majeure has ended.")
