from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.comfort import operations, queries
from auctions.comfort.forms import ComfortForm
from auctions.comfort.models import PARAMETERS, ComfortBid, opening_day, today
from auctions.gas.models import Mechanism
from auctions.gas_bids.views.sheets import Sheet
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS
from auctions.mechanisms.ascending_clock import MAX_EARLY_BIDS
from auctions.mechanisms.gas_calendar import gas_day
from portal.access import Permission
from portal.errors import Invalid, Refusal
from portal.web.lists import Action, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

SPARE_ROUNDS = 8


class ComfortTable(Table):
    point = tables.Column(_("Point"), linkify=lambda record: record.get_absolute_url())
    product_label = tables.Column(_("Product"))
    seller_label = tables.Column(_("Capacity"))
    mechanism = tables.Column(_("Mechanism"))
    valid_from_date = WhenColumn(_("Valid from"))
    valid_until_date = WhenColumn(_("Valid until"))
    status = StatusColumn(_("Status"))

    def value_point(self, value: Any) -> str:
        return str(value)


class ComfortBids(ListPage):
    access = Permission.VIEW_BIDS
    title = _("Gas bids")
    template_name = "auctions/gas_bids/list.html"
    table_class = ComfortTable
    filterset_class = queries.ComfortFilters
    empty_text = _(
        "You have no comfort bid. One is placed for you in each auction that it matches."
    )

    def rows(self) -> QuerySet[ComfortBid]:
        return queries.comfort_bids(self.actor.organisation)

    def actions(self) -> list[Action]:
        may_bid = self.actor.can(Permission.BID)
        return [Action(_("New comfort bid"), reverse("comfort-new"))] if may_bid else []


class New(FormPage):
    access = Permission.BID
    title = _("New comfort bid")
    lead = _("Say which auctions it is for. You enter its bids next.")
    form_class = ComfortForm
    submit_label = _("Continue")
    cancel_url = reverse_lazy("comfort-bids")

    def load(self) -> None:
        self.initial = {"valid_from_date": today(), "valid_until_date": today() + timedelta(30)}
        if code := self.request.GET.get("auction"):
            auction = lifecycle.by_code(code.replace("\0", ""), GAS)
            gas, day = auction.gas, opening_day(auction)
            self.initial = gas.terms | {
                "point": auction.point_id,
                "operator": None if gas.is_bundled else auction.seller_id,
                "mechanism": auction.mechanism,
                "premium_unit": gas.premium_unit,
                "valid_from_date": day,
                "valid_until_date": day,
                "delivery_from_date": gas_day(auction.period_start),
                "delivery_until_date": gas_day(auction.period_end - timedelta(seconds=1)),
            }

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        comfort = operations.define(actor=self.actor, **data)
        return self.done(_("The comfort product is defined. Now enter its bids."), comfort)


class _One(Page):
    def load(self) -> None:
        own = queries.comfort_bids(self.actor.organisation)
        self.comfort = get_object_or_404(own, pk=self.kwargs["pk"])
        self.initial = {name: getattr(self.comfort, name) for name in PARAMETERS}
        self.cancel_url: Any = self.comfort.get_absolute_url()
        self.lead = self.lead or str(self.comfort)


class Edit(_One, FormPage):
    access = Permission.BID
    title = _("Change the comfort product")
    form_class = ComfortForm

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        comfort = operations.change(actor=self.actor, comfort=self.comfort, **data)
        return self.done(_("The comfort product is changed."), comfort)


class Copy(_One, FormPage):
    access = Permission.BID
    title = _("Copy a comfort bid")
    lead = _("Change the point, the product or the dates. The copy gets the bids, and is active.")
    form_class = ComfortForm
    submit_label = _("Save the copy")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        comfort = operations.copy(actor=self.actor, comfort=self.comfort, **data)
        return self.done(_("The copy is saved. Look at its bids."), comfort)


class Delete(_One, FormPage):
    access = Permission.BID
    title = _("Delete this comfort bid?")
    template_name = "auctions/comfort/delete.html"
    submit_label = _("Delete")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.delete(actor=self.actor, comfort=self.comfort)
        return self.done(_("The comfort bid is deleted."), "comfort-bids")


class Switch(_One):
    access = Permission.BID
    http_method_names = ["post"]

    def post(self, request: PageRequest, pk: int) -> HttpResponse:
        active = "activate" in request.POST
        operations.set_active(actor=self.actor, comfort=self.comfort, active=active)
        message = _("It is active.") if active else _("It is passive, and will not be placed.")
        return self.done(message, self.comfort)


class Detail(_One):
    access = Permission.VIEW_BIDS
    template_name = "auctions/comfort/detail.html"

    def load(self) -> None:
        super().load()
        comfort, last = self.comfort, 1
        if comfort.mechanism == Mechanism.ASCENDING_CLOCK:
            last = max([0, *(line.round for line in comfort.lines)]) + SPARE_ROUNDS
        self.title = _("Comfort bid")
        self.sheet = Sheet(
            "comfort",
            comfort.lines,
            operations.groups_of(comfort).names,
            rounds=None if comfort.is_priced else range(1, min(last, MAX_EARLY_BIDS + 1) + 1),
            roll_over=comfort.roll_over,
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            comfort=self.comfort,
            sheet=self.sheet,
            coming=queries.coming(self.comfort),
            may_bid=self.actor.can(Permission.BID) and self.comfort.status != "expired",
        )

    def post(self, request: PageRequest, pk: int) -> HttpResponse:
        self.actor.require(Permission.BID)
        sheet, seen = self.sheet, request.POST.get("version", "")
        if not sheet.take(request.POST):
            return self.done(_("You have changed nothing."), self.comfort)
        entries = sheet.entries()
        try:
            if not sheet.all_errors:
                operations.change(
                    actor=self.actor,
                    comfort=self.comfort,
                    entries=entries,
                    roll_over=sheet.roll_over,
                    replaces=int(seen) if seen.isdecimal() and len(seen) < 10 else 0,
                )
                return self.done(_("The bids are saved."), self.comfort)
        except Invalid as refusal:
            for fault in refusal.faults:
                sheet.show(fault)
        except Refusal as refusal:
            sheet.errors.append(refusal.message)
        return self.render_to_response(self.get_context_data())
