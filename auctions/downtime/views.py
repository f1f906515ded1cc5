from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.downtime import operations, queries
from auctions.downtime.models import Downtime
from portal.access import Permission
from portal.web.forms import ReasonField
from portal.web.lists import ListPage, NumberColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage


class DowntimeTable(Table):
    since = WhenColumn(_("Down since"), linkify=True)
    until = WhenColumn(_("Back at"))
    gates = NumberColumn(_("Auctions"))
    status = StatusColumn(_("Status"))


class DowntimeList(ListPage):
    access = Permission.MANAGE_AUCTIONS
    title = _("Downtime")
    lead = _("Times in which a gate closed while the portal could take no bids.")
    table_class = DowntimeTable
    empty_text = _("The portal has been up at every gate on record.")

    def rows(self) -> QuerySet[Downtime]:
        return queries.downtimes()


class DecisionForm(forms.Form):
    reason = ReasonField(
        required=False,
        initial=_("The portal could not take bids when the gate closed."),
        help_text=_("It is published, and mailed to every member."),
    )


class DowntimeDetail(FormPage):
    access = Permission.MANAGE_AUCTIONS
    title = _("The portal was down at a gate")
    template_name = "auctions/downtime/detail.html"
    form_class = DecisionForm

    def load(self) -> None:
        self.downtime = get_object_or_404(Downtime, pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        found = queries.cancellable(self.actor, self.downtime).values_list("code", flat=True)
        cancellable = set() if self.downtime.decided_at else set(found)
        return super().get_context_data(
            downtime=self.downtime,
            auctions=queries.auctions_of(self.downtime).select_related("result"),
            cancellable=cancellable,
            ticked=self.request.POST.getlist("cancel") if self.request.POST else cancellable,
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        cancel = [] if "keep" in self.request.POST else self.request.POST.getlist("cancel")
        operations.decide(actor=self.actor, downtime=self.downtime, cancel=cancel, **data)
        if cancel:
            return self.done(_("They are cancelled, and everybody is being told."), self.downtime)
        return self.done(_("Nothing more is cancelled."), self.downtime)
