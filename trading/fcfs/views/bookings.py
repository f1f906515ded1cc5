from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.mechanisms.gas_calendar.days import DAY, HOUR, day_period, gas_day
from portal import formats
from portal.access import Permission
from portal.web.lists import (
    Action,
    CodeColumn,
    NumberColumn,
    StatusColumn,
)
from portal.web.pages import FormPage
from trading.conversion.queries import requests
from trading.fcfs import forms, operations, queries
from trading.fcfs.models import Booking
from trading.fcfs.views.base import CapacityTable, PeriodForm, Tabbed, facts, query_url
from trading.secondary.words import Fact


class BookingTable(CapacityTable):
    number = CodeColumn(_("Number"), linkify=True)
    organisation = tables.Column(_("Network user"))
    quantity = NumberColumn(_("Requested"))
    booked = NumberColumn(_("Booked"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))

    class Meta:
        sequence = ("number", "organisation", "...")
        exclude = ("operator",)


class Bookings(Tabbed):
    access = Permission.VIEW_DOCUMENTS
    title = _("Requests and bookings")
    lead = _("An operator sees a request once it is booked.")
    table_class = BookingTable
    filterset_class = queries.BookingFilters
    empty_text = _("Nothing has been booked first come, first served.")

    def rows(self) -> QuerySet[Booking]:
        return queries.bookings()


class Query(PeriodForm):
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
        return [facts(record), [fact for fact in more if fact[1]]]

    def actions(self) -> list[Action]:
        record = self.record
        if document := queries.confirmation(self.actor, record):
            return [Action(_("Download the signed confirmation"), document.get_absolute_url())]
        if record.booked_at or not self.actor.can(Permission.BID):
            return []
        first = gas_day(record.start)
        again = query_url(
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
