from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import ReasonForm
from participants.collateral.operations import require_user_admin
from participants.collateral.pages import MemberStep, Record, Step
from participants.organisations.models import Organisation
from participants.organisations.queries import network_users
from participants.standing import flags, follow_up, forms, letters, operations, queries, summary
from participants.standing.force_majeure_views import EventTable
from participants.standing.incident_views import CollateralIncidentTable, PaymentIncidentTable
from portal import time
from portal.access import Permission
from portal.documents.queries import by_key
from portal.web.lists import Action, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest


def standing_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    if not network_users().filter(pk=organisation.pk).exists():
        return None
    return {"standing": summary.of(organisation, time.now())}


def warning_panel(request: PageRequest) -> dict[str, Any] | None:
    """On a member's home page: the notices that stand against it."""
    if request.actor.is_platform:
        return None
    standing = queries.measures().filter(status__in=["pending", "in_force"])
    return {"notices": [(m, letters.consequence(m)) for m in standing]} if standing else None


class MeasureTable(Table):
    notified_at = WhenColumn(_("Notified"))
    organisation = tables.Column(_("Organisation"))
    kind = tables.Column(_("Notice"), linkify=True)
    ground = tables.Column(_("Ground"))
    acknowledged_at = WhenColumn(_("Receipt acknowledged"))
    effective_at = WhenColumn(_("Takes effect"))
    status = StatusColumn(_("Status"))


class MeasureList(ListPage):
    access = Permission.VIEW_ACCOUNTS
    template_name = "participants/standing/list.html"
    title = _("Standing")
    table_class = MeasureTable
    filterset_class = queries.MeasureFilters
    platform_columns = ("organisation",)
    empty_text = _("No notice of suspension or termination has been given.")

    def load(self) -> None:
        if self.actor.is_platform:
            self.lead = _("Suspensions and terminations. To give a notice, open the member.")
            self.flags = queries.open_flags()
        else:
            self.lead = _("Whether your company may take part, and every notice about that.")
            self.standing = summary.of(self.actor.organisation, time.now())

    def rows(self) -> QuerySet[Any]:
        return queries.measures()

    def actions(self) -> list[Action]:
        events = Action(_("Force majeure"), reverse("force-majeure-list"))
        if self.actor.is_platform:
            return [Action(_("Choose a member"), reverse("members")), events]
        return [events]


class MemberStanding(Page):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/standing/member.html"

    def load(self) -> None:
        member = get_object_or_404(network_users(), **self.kwargs)
        self.title = _("Standing of %s") % member
        self.standing = summary.of(member, time.now())
        self.sections = [
            (title, table(rows.filter(organisation=member)[:20], exclude=["organisation"]))
            for title, table, rows in (
                (_("Notices"), MeasureTable, queries.measures()),
                (
                    _("Collateral incidents"),
                    CollateralIncidentTable,
                    queries.collateral_incidents(),
                ),
                (_("Payment incidents"), PaymentIncidentTable, queries.payment_incidents()),
                (_("Force majeure"), EventTable, queries.force_majeure()),
            )
        ]


class MeasureDetail(Record):
    template_name = "participants/standing/measure.html"
    source = queries.measures

    def load(self) -> None:
        super().load()
        self.title = self.subject.get_kind_display()
        self.consequence = letters.consequence(self.subject)
        self.letter = by_key(self.subject.letter_key)
        self.may_withdraw = follow_up.may_withdraw(self.actor, self.subject)
        self.may_acknowledge = follow_up.may_acknowledge(self.actor, self.subject)


class _Notice(MemberStep):
    access = Permission.MANAGE_MEMBERS
    back_route = "member-standing"
    dangerous = True
    success = _("The notice is given. Send its letter by registered mail (Art. 53.3).")

    def load(self) -> None:
        super().load()
        self.initial = {"ground": self.request.GET.get("ground")}

    def call(self, data: dict[str, Any]) -> Any:
        data.pop("understood", None)
        return super().call(data)


class Suspend(_Notice):
    title = submit_label = _("Suspend")
    consequence = _(
        "At once, or after the remedy period of a minor breach, the member can no longer bid, and "
        "its open bids are void at closure. It may use only rights that are paid or secured; "
        "under sanctions, none."
    )
    form_class = forms.SuspensionForm
    operation = operations.suspend


class Terminate(_Notice):
    title = submit_label = _("Terminate the agreement")
    consequence = _(
        "Unless you name a later day, the agreement ends at once; for force majeure, in ten "
        "working days. The member then takes part in no auction. What it owes stays owed."
    )
    form_class = forms.TerminationForm
    operation = operations.terminate


class GiveNotice(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/collateral/step.html"
    title = submit_label = _("Give notice of termination")
    consequence = _(
        "At your own request, the agreement ends after 30 working days, once all is paid. For the "
        "platform’s breach, it ends after 20 unless that is remedied; for force majeure, after "
        "ten. Until then you can withdraw the notice. Send its letter by registered mail too."
    )
    form_class = forms.OwnNoticeForm
    cancel_url = reverse_lazy("standing")
    dangerous = True

    def load(self) -> None:
        require_user_admin(self.actor)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        del data["understood"]
        return self.done(
            _("Your notice is given."), operations.give_notice(actor=self.actor, **data)
        )


class _MeasureStep(Step):
    access = Permission.MANAGE_MEMBERS
    source = queries.measures
    argument = "measure"
    summary = "participants/standing/measure_facts.html"
    form_class: Any = ReasonForm


class MeasureWithdraw(_MeasureStep):
    access = Permission.MANAGE_ORGANISATION
    title = submit_label = _("Withdraw notice")
    consequence = _("The notice has no further effect. Any other notice stands.")
    operation = follow_up.withdraw
    success = _("The notice is withdrawn.")


class MeasureRemedy(_MeasureStep):
    title = submit_label = _("Confirm remedy")
    consequence = _("The notice ends. Unless another is in force, the member may bid at once.")
    operation = follow_up.confirm_remedy
    success = _("The remedy is confirmed.")

    def load(self) -> None:
        super().load()
        if self.subject.status == "in_force":
            self.title = self.submit_label = _("Reinstate")


class MeasureReport(_MeasureStep):
    access = Permission.MANAGE_ORGANISATION
    for_user_admin = True
    title = submit_label = _("Report remedy")
    consequence = _("Say what you have done. The notice stands until the platform confirms it.")
    operation = follow_up.report_remedy
    success = _("The platform will look at your report.")


class MeasurePosted(_MeasureStep):
    title = submit_label = _("Record the letter as sent")
    form_class = forms.PostingForm
    operation = follow_up.record_posting
    success = _("The letter is recorded as sent.")


class MeasureAcknowledge(_MeasureStep):
    access = Permission.MANAGE_ORGANISATION
    title = submit_label = _("Acknowledge receipt")
    consequence = _("You confirm that you have the notice, not that you agree with it.")
    form_class = Form
    operation = follow_up.acknowledge
    success = _("Receipt is acknowledged.")


class FlagDismiss(Step):
    access = Permission.MANAGE_MEMBERS
    title = submit_label = _("Dismiss flag")
    consequence = _("The flag leaves the work queue. The ground can still be used while it holds.")
    source = queries.open_flags
    argument = "flag"
    form_class = ReasonForm
    operation = flags.dismiss
    success = _("The flag is dismissed.")

    def back(self) -> str:
        self.lead = f"{self.subject.organisation} · {self.subject}"
        return reverse("member-standing", args=[self.subject.organisation.eic])
