from dataclasses import replace
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from auctions.gas.offers import trimmed
from auctions.lifecycle.models import gas_period_label
from auctions.mechanisms.gas_calendar.days import DAY, HOUR, ZONE, day_period, gas_day
from auctions.storage.queries import is_tso
from portal import formats, time
from portal.access import Audience, Permission
from portal.errors import Invalid
from portal.web.lists import (
    Action,
    CodeColumn,
    ListPage,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from trading.conversion.queries import requests
from trading.fcfs import forms, listings, operations, queries, supply
from trading.fcfs.models import PRICES, Booking, Capacity, Listing
from trading.secondary.words import Fact, unit_price


class _CapacityTable(Table):
    """Columns that are not visible are in the export."""

    point = tables.Column(_("Point"))
    operator = tables.Column(_("Operator"))
    side = tables.Column(_("Side"))
    quality = tables.Column(_("Quality"))
    period_label = tables.Column(_("Period"), exclude_from_export=True)
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)


class ListingTable(_CapacityTable):
    point = tables.Column(_("Point"), linkify=lambda record: record.get_absolute_url())
    capacity = NumberColumn(_("Listed"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))


class BookingTable(_CapacityTable):
    number = CodeColumn(_("Number"), linkify=True)
    organisation = tables.Column(_("Network user"))
    quantity = NumberColumn(_("Requested"))
    booked = NumberColumn(_("Booked"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))

    class Meta:
        sequence = ("number", "organisation", "...")
        exclude = ("operator",)


class _Tabbed(ListPage):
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


class Listings(_Tabbed):
    access = Audience.PUBLIC
    title = _("First come, first served")
    lead = _("Gas capacity that is booked at its tariff, without an auction.")
    table_class = ListingTable
    filterset_class = queries.ListingFilters
    empty_text = _("No operator lists capacity for booking now.")

    def rows(self) -> QuerySet[Listing]:
        return queries.current_listings()


class Bookings(_Tabbed):
    access = Permission.VIEW_DOCUMENTS
    title = _("Requests and bookings")
    lead = _("An operator sees a request once it is booked.")
    table_class = BookingTable
    filterset_class = queries.BookingFilters
    empty_text = _("Nothing has been booked first come, first served.")

    def rows(self) -> QuerySet[Booking]:
        return queries.bookings()


def _facts(record: Capacity) -> list[Fact]:
    return [
        (_("Point"), record.point),
        (_("Operator"), f"{record.operator} ({record.get_side_display()})"),
        (_("Quality"), record.quality),
        (_("Period"), formats.period(record.start, record.end, ZONE)),
    ]


def _query_url(record: Listing | Booking, **more: Any) -> str:
    return f"{reverse('fcfs-query')}?{urlencode({'product': forms.product_key(record), **more})}"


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
        return [[*_facts(record), (_("Listed"), record.units(record.capacity))], prices]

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
        return [Action(_("Ask for capacity"), _query_url(record))] if may else []


class _PeriodForm(FormPage):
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


class ListingNew(_PeriodForm):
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


class Query(_PeriodForm):
    access = Permission.BID
    title = _("Ask for capacity")
    lead = _("You get an offer at once. Nothing is booked or reserved until you confirm it.")
    form_class = forms.QueryForm
    submit_label = _("Get an offer")

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def operate(self, data: dict[str, Any]) -> HttpResponse:
        return redirect(operations.query(actor=self.actor, **forms.query_arguments(data)))


class BookingPage(FormPage):
    """The offer with its confirming form, and afterwards the booking."""

    access = Permission.VIEW_DOCUMENTS
    template_name = "trading/fcfs/booking.html"
    form_class = forms.ConfirmForm
    crumb = Action(_("Requests and bookings"), reverse_lazy("fcfs-bookings"))

    def load(self) -> None:
        if self.request.method == "POST":
            self.actor.require(Permission.BID)
        self.record = get_object_or_404(queries.bookings(), pk=self.kwargs["pk"])
        self.title = self.record.number

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"booking": self.record}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        fresh = queries.bookings().get(pk=self.record.pk)  # a refusal leaves the page's as it was
        operations.confirm(actor=self.actor, booking=fresh, **data)
        return self.done(_("The capacity is booked. A signed confirmation follows."), self.record)

    def columns(self) -> list[list[Fact]]:
        record = self.record
        more = [
            (_("Network user"), record.organisation),
            (_("Product type"), record.get_runtime_display()),
            (_("Requested"), record.units(record.quantity)),
            (_("Booked"), record.booked_at and formats.when(record.booked_at, seconds=True)),
            (_("Balancing group"), record.balancing_group),
            (_("Contract ID"), record.contract_id),
        ]
        return [_facts(record), [fact for fact in more if fact[1]]]

    def actions(self) -> list[Action]:
        record = self.record
        if document := queries.confirmation(self.actor, record):
            return [Action(_("Download the signed confirmation"), document.get_absolute_url())]
        if record.booked_at or not self.actor.can(Permission.BID):
            return []
        first = gas_day(record.start)
        again = _query_url(
            record,
            runtime=record.runtime,
            first_day=first,
            first_hour=(record.start - day_period(first).start) // HOUR + 1,
            last_day=gas_day(record.end) - DAY,
            quantity=record.quantity,
        )
        return [Action(_("Ask again"), again)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record, lines = self.record, list(self.record.lines.all())
        made = queries.contracts_of(record)  # numbered in the order of their lines
        contracts = dict(zip((line for line in lines if line.is_booked), made, strict=True))
        as_asked = sum(line.quantity for line in lines if line.grade == record.grade)
        return super().get_context_data(
            booking=record,
            rows=[(line, contracts.get(line)) for line in lines],
            as_asked=as_asked,
            may_confirm=record.status == "offered" and self.actor.can(Permission.BID),
            upgrades=requests().filter(reference=record.number),
            **kwargs,
        )


def is_listed(request: PageRequest) -> bool:
    actor = request.actor
    sells = actor and actor.can(Permission.SELL) and is_tso(actor.organisation_id)
    return bool(sells) or Listing.objects.exists()
