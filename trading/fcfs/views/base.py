"""What the pages of listings and of bookings share."""

from dataclasses import replace
from typing import Any

import django_tables2 as tables
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from auctions.mechanisms.gas_calendar.days import ZONE
from auctions.storage.queries import is_tso
from portal import formats
from portal.access import Permission
from portal.errors import Invalid
from portal.web.lists import (
    Action,
    ListPage,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage
from trading.fcfs import forms
from trading.fcfs.models import Booking, Capacity, Listing
from trading.secondary.words import Fact


class CapacityTable(Table):
    """Columns that are not visible are in the export."""

    point = tables.Column(_("Point"))
    operator = tables.Column(_("Operator"))
    side = tables.Column(_("Side"))
    quality = tables.Column(_("Quality"))
    period_label = tables.Column(_("Period"), exclude_from_export=True)
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)


class Tabbed(ListPage):
    template_name = "trading/fcfs/list.html"

    def actions(self) -> list[Action]:
        actor = self.actor
        if actor and actor.can(Permission.SELL) and is_tso(actor.organisation_id):
            return [
                Action(_("List capacity"), reverse("fcfs-listing-new")),
                Action(_("Our settings"), reverse("fcfs-policy")),
            ]
        may = actor and actor.can(Permission.BID)
        return [Action(_("Ask for capacity"), reverse("fcfs-query"))] if may else []


def facts(record: Capacity) -> list[Fact]:
    return [
        (_("Point"), record.point),
        (_("Operator"), f"{record.operator} ({record.get_side_display()})"),
        (_("Quality"), record.quality),
        (_("Period"), formats.period(record.start, record.end, ZONE)),
    ]


def query_url(record: Listing | Booking, **more: Any) -> str:
    return f"{reverse('fcfs-query')}?{urlencode({'product': forms.product_key(record), **more})}"


class PeriodForm(FormPage):
    """Shows a fault in `start` or `end` at the gas day that the form asks for."""

    cancel_url = reverse_lazy("fcfs-listings")

    def operate(self, data: dict[str, Any]) -> HttpResponse:
        raise NotImplementedError

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        try:
            return self.operate(data)
        except Invalid as refusal:
            names = forms.ALIASES
            refusal.faults = [replace(f, field=names.get(f.field, f.field)) for f in refusal.faults]
            raise
