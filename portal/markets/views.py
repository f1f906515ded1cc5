from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.markets import operations, presets
from portal.markets.models import Market
from portal.web.forms import plain_form
from portal.web.lists import Action, CodeColumn, ListPage, Table
from portal.web.pages import FormPage


class MarketTable(Table):
    name = tables.Column(_("Name"), linkify=("market", [tables.A("code")]))
    code = CodeColumn(_("Code"))
    time_zone = tables.Column(_("Time zone"))
    get_slot_minutes_display = tables.Column(_("Slot length"))
    currency = tables.Column(_("Currency"))


class MarketList(ListPage):
    access = Permission.MANAGE_MARKETS
    title = _("Markets")
    lead = _("A market holds one rulebook's settings: slots, bid rules and working days.")
    table_class = MarketTable
    empty_text = _("Add a market first. Its borders and auctions follow.")

    def rows(self) -> QuerySet[Market]:
        return Market.objects.order_by("name")

    def actions(self) -> list[Action]:
        return [Action(_("New market"), reverse("market-new"))]


class _SettingsPage(FormPage):
    access = Permission.MANAGE_MARKETS
    form_class = plain_form(Market, operations.SETTINGS)
    cancel_url = reverse_lazy("markets")


class MarketNew(_SettingsPage):
    title = _("New market")
    lead = _("Choose the rulebook, and change what differs. Zone, day and currency stay fixed.")
    template_name = "portal/markets/new.html"
    submit_label = _("Create market")
    presets = presets.PRESETS

    def load(self) -> None:
        self.preset = presets.by_code(self.request.GET.get("preset", ""))
        self.initial = model_to_dict(self.preset.market)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.create_market(actor=self.actor, **data)
        return self.done(f"{_('The market is created.')} {self.preset.next_step}", "markets")


class MarketEdit(_SettingsPage):
    lead = _("Auctions that exist keep the slot length and bid rules that they started with.")
    submit_label = _("Save settings")
    fixed_fields = operations.FIXED_SETTINGS

    def load(self) -> None:
        self.market = get_object_or_404(Market, code=self.kwargs["code"])
        self.title = self.market.name
        self.initial = model_to_dict(self.market)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_market(actor=self.actor, market=self.market, **data)
        return self.done(_("The settings are saved."), "markets")
