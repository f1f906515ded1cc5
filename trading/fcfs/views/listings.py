from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas.offers import trimmed
from auctions.lifecycle.models import gas_period_label
from auctions.storage.queries import is_tso
from portal import time
from portal.access import Audience, Permission
from portal.web.lists import (
    Action,
    NumberColumn,
    StatusColumn,
)
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from trading.fcfs import forms, listings, queries, supply
from trading.fcfs.models import PRICES, Listing
from trading.fcfs.views.base import CapacityTable, PeriodForm, Tabbed, facts, query_url
from trading.secondary.words import Fact, unit_price


class ListingTable(CapacityTable):
    point = tables.Column(_("Point"), linkify=lambda record: record.get_absolute_url())
    capacity = NumberColumn(_("Listed"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))


class Listings(Tabbed):
    access = Audience.PUBLIC
    title = _("First come, first served")
    lead = _("Gas capacity that is booked at its tariff, without an auction.")
    table_class = ListingTable
    filterset_class = queries.ListingFilters
    empty_text = _("No operator lists capacity for booking now.")

    def rows(self) -> QuerySet[Listing]:
        return queries.current_listings()


class _OfListing(Page):
    def load(self) -> None:
        self.record = get_object_or_404(queries.listings(), pk=self.kwargs["pk"])
        self.title, self.lead = self.record.point.name, self.record.period_label
        self.cancel_url: Any = self.record.get_absolute_url()


class ListingPage(_OfListing):
    access = Audience.PUBLIC
    template_name = "trading/fcfs/listing.html"
    crumb = Action(_("First come, first served"), reverse_lazy("fcfs-listings"))

    def columns(self) -> list[list[Fact]]:
        record = self.record
        prices: list[Fact] = [
            (field.verbose_name, unit_price(price, record.currency, record.unit))
            for field in Listing._meta.fields
            if field.name in PRICES and (price := getattr(record, field.name)) is not None
        ]
        minutes = queries.policy_of(record.operator_id).lead_minutes
        prices.append((_("Booking closes"), _("%d minutes before the start") % minutes))
        prices += [(_("Information"), record.information)] if record.information else []
        return [[*facts(record), (_("Listed"), record.units(record.capacity))], prices]

    def free(self) -> list[tuple[str, str]]:
        record, now = self.record, time.now()
        return [
            (gas_period_label(run.start, run.end), record.units(run.quantity))
            for run in supply.free_in(record)
            if run.end > now
        ]

    def actions(self) -> list[Action]:
        actor, record = self.actor, self.record
        if actor and actor.can(Permission.SELL) and actor.organisation_id == record.operator_id:
            return [
                Action(_("Edit"), reverse("fcfs-listing-edit", args=[record.pk])),
                Action(_("Remove"), reverse("fcfs-listing-remove", args=[record.pk])),
            ]
        may = actor and actor.can(Permission.BID) and record.is_open
        return [Action(_("Ask for capacity"), query_url(record))] if may else []


class ListingNew(PeriodForm):
    access = Permission.SELL
    title = submit_label = _("List capacity")
    lead = _("A binding offer, in your currency at the point. All products draw on one capacity.")
    form_class = forms.ListingForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"operator": self.actor.organisation}

    def operate(self, data: dict[str, Any]) -> HttpResponse:
        listing = listings.create(actor=self.actor, **forms.with_period(data))
        return self.done(_("The capacity is listed."), listing)


class _OwnListing(_OfListing, FormPage):
    access = Permission.SELL

    def load(self) -> None:
        super().load()
        listings.require_own(self.actor, self.record)


class ListingEdit(_OwnListing):
    form_class = forms.ListingChangeForm

    def get_initial(self) -> dict[str, Any]:
        values = model_to_dict(self.record)
        return values | {n: f"{trimmed(values[n]):f}" for n in PRICES if values[n] is not None}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        listings.change(actor=self.actor, listing=self.record, **data)
        return self.done(_("The listing is saved. Bookings keep their price."), self.record)


class ListingRemove(_OwnListing):
    submit_label = _("Remove the listing")
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        listings.remove(actor=self.actor, listing=self.record)
        return self.done(_("The listing is removed."), "fcfs-listings")


class PolicyPage(FormPage):
    access = Permission.SELL
    title = _("Our settings for first come, first served")
    form_class = forms.PolicyForm
    cancel_url = reverse_lazy("fcfs-listings")

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(queries.policy_of(self.actor.organisation_id))

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        listings.set_policy(actor=self.actor, **data)
        return self.done(_("Your settings are saved."), "fcfs-listings")


def is_listed(request: PageRequest) -> bool:
    actor = request.actor
    sells = actor and actor.can(Permission.SELL) and is_tso(actor.organisation_id)
    return bool(sells) or Listing.objects.exists()
