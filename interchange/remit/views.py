from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from interchange.remit import operations, queries, reports
from interchange.remit.models import Marketplace, Subscription
from portal import periods, time
from portal.access import Permission
from portal.errors import Forbidden
from portal.web.downloads import download
from portal.web.forms import DayField, plain_form
from portal.web.lists import CodeColumn, ListPage, Table, WhenColumn
from portal.web.pages import FormPage


class ReportForm(forms.Form):
    report = forms.ChoiceField(label=_("Report"), widget=forms.RadioSelect)
    since = DayField(label=_("First day"))
    until = DayField(
        label=_("Last day"), help_text=_("The days on which you traded, not those of delivery.")
    )


class _OfMember(FormPage):
    def load(self) -> None:
        if self.actor.is_platform:
            raise Forbidden(_("The platform has no transactions of its own to report."))
        self.subscription = queries.subscription_of(self.actor.organisation)


class Reports(_OfMember):
    access = Permission.VIEW_DOCUMENTS
    template_name = "interchange/remit/reports.html"
    title = _("REMIT data")
    lead = _("Your company's transactions, in the formats for reporting them to ACER.")
    form_class = ReportForm
    submit_label = _("Download")

    def get_form(self, form_class: Any = None) -> ReportForm:
        form, offered = super().get_form(), reports.offered_to(self.actor)
        form.fields["report"].choices = [(name, each.label) for name, each in offered.items()]
        today = timezone.localdate(time.now())
        form.initial = {"report": next(iter(offered)), "since": today - periods.DAY, "until": today}
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        return download(**operations.draw_up(actor=self.actor, **data)._asdict())


class OptIn(_OfMember):
    access = Permission.MANAGE_ORGANISATION
    title = _("Opt in to the REMIT data service")
    submit_label = _("Opt in")
    cancel_url = reverse_lazy("remit")

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form()
        form.fields["accepted"] = forms.BooleanField(
            label=_("I accept the data reporting agreement for my company"),
            help_text=operations.wording(),
        )
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.opt_in(actor=self.actor)
        return self.done(_("Your company has opted in."), "remit")


class OptOut(_OfMember):
    access = Permission.MANAGE_ORGANISATION
    title = _("Opt out of the REMIT data service")
    lead = _("Your reports are closed until you opt in again. No transaction is deleted.")
    submit_label = _("Opt out")
    cancel_url = reverse_lazy("remit")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.opt_out(actor=self.actor)
        return self.done(_("Your company has opted out."), "remit")


class SubscriptionTable(Table):
    organisation = tables.Column(_("Member"))
    eic = CodeColumn(_("EIC"), accessor="organisation__eic")
    acer_code = CodeColumn(_("ACER code"), accessor="organisation__acer_code")
    started_at = WhenColumn(_("Opted in"))
    started_by = tables.Column(_("By"))
    ended_at = WhenColumn(_("Opted out"))


class Subscriptions(ListPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "interchange/remit/subscriptions.html"
    title = _("REMIT data service")
    lead = _("Members who opt in download their own transactions. Nothing is sent to ACER.")
    table_class = SubscriptionTable
    filterset_class = queries.SubscriptionFilters
    empty_text = _("No member has opted in. Their administrators do so under REMIT data.")
    venues = staticmethod(queries.venues)

    def rows(self) -> QuerySet[Subscription]:
        return queries.subscriptions()


class MarketplacePage(FormPage):
    access = Permission.MANAGE_MARKETS
    lead = _("Table 1 names the marketplace and the delivery zone of every order and trade.")
    form_class = plain_form(Marketplace, ["code", "delivery_zone"])
    cancel_url = reverse_lazy("remit-members")

    def load(self) -> None:
        self.venue: Any = get_object_or_404(queries.venues(), market__code=self.kwargs["market"])
        self.title = _("REMIT codes of %s") % self.venue

    def get_initial(self) -> dict[str, Any]:
        return {"code": self.venue.code, "delivery_zone": self.venue.delivery_zone}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.describe_marketplace(actor=self.actor, venue=self.venue, **data)
        return self.done(_("The codes are saved."), "remit-members")
