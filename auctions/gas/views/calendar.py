"""Series of standard products, and moved dates."""

from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas import creation, forms, moved_dates, offers, queries, series
from auctions.gas.models import MovedDate, Series, StandingOffer
from auctions.gas.views.auction import OrganiserPage, may_organise
from auctions.gas.views.grid import text_of
from auctions.lifecycle.models import GAS
from auctions.lifecycle.queries import under_way
from auctions.lifecycle.views import AuctionTable
from portal import time
from portal.access import Audience, Permission
from portal.web.forms import plain_form
from portal.web.lists import Action, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page

SHOWN_AUCTIONS = 30


class SeriesTable(Table):
    point = tables.Column(_("Point"), linkify=lambda record: record.get_absolute_url())
    runtime = tables.Column(_("Product"))
    quality = tables.Column(_("Quality"))
    sold_by = tables.Column(_("Sold"))
    mechanism = tables.Column(_("Mechanism"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))


class SeriesList(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/gas/calendar_list.html"
    title = _("Gas series")
    lead = _("Standard products whose auctions are created by the CAM NC calendar.")
    table_class = SeriesTable
    filterset_class = queries.SeriesFilters
    empty_text = _("No gas product is in the calendar yet.")

    def rows(self) -> QuerySet[Series]:
        return queries.series()

    def actions(self) -> list[Action]:
        if not may_organise(self.actor):
            return []
        return [
            Action(_("New series"), reverse("gas-series-new")),
            Action(_("Single auction"), reverse("gas-auction-new")),
        ]


class SeriesNew(OrganiserPage):
    title = _("New gas series")
    lead = _("Its auctions are created on the CAM NC dates. One that gets no offer is cancelled.")
    form_class = forms.SeriesForm
    submit_label = _("Create series")
    cancel_url = reverse_lazy("gas-series-list")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        created = series.create_series(actor=self.actor, **forms.with_seller(data))
        return self.done(_("The series is created."), created)


class _SeriesPage(Page):
    def load(self) -> None:
        self.series = get_object_or_404(queries.series(), pk=self.kwargs["pk"])
        self.title = f"{self.series.get_runtime_display()} · {self.series.quality}"
        self.lead = f"{self.series.point} · {self.series.sold_by}"

    def own_standing_offer(self) -> StandingOffer | None:
        own = StandingOffer.objects.filter(series=self.series, operator=self.actor.organisation)
        return own.first()


class SeriesDetail(_SeriesPage):
    access = Audience.PUBLIC
    template_name = "auctions/gas/series.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        one, actor, now = self.series, self.actor, time.now()
        sellers = [one.operator_id] if one.operator_id else one.point.operator_ids
        is_seller = actor and actor.can(Permission.SELL) and actor.organisation_id in sellers
        standing = self.own_standing_offer() if is_seller else None
        figures = standing.figures.items() if standing else ()
        days = timedelta(days=2 if one.is_short else 366)
        coming = queries.entries(
            one, now.date(), (now + days).date(), queries.moves(one.point.market)
        )
        dates = {e.opens_at: e for e in coming if e.first_deadline > now and not one.after_sell_out}
        listed = list(under_way(GAS).filter(gas__series=one)[:SHOWN_AUCTIONS])
        return super().get_context_data(
            series=one,
            is_seller=is_seller,
            may_edit=is_seller or (actor and actor.can(Permission.MANAGE_AUCTIONS)),
            standing=[(offers.label(n), v) for n, v in figures if v not in (None, "")],
            dates=list(dates.values())[:6] if one.is_active else [],
            table=listed and AuctionTable(listed, exclude=["place"]),
            **kwargs,
        )


class SeriesEdit(_SeriesPage, FormPage):
    access = Audience.MEMBER
    form_class = plain_form(Series, series.CHANGEABLE)

    def load(self) -> None:
        super().load()
        creation.require_organiser(self.actor, self.series.point, self.series.operator)
        self.initial, self.cancel_url = model_to_dict(self.series), self.series.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        series.change_series(actor=self.actor, series=self.series, **data)
        return self.done(_("The series is saved. Auctions that exist stay."), self.series)


class StandingOfferEdit(_SeriesPage, FormPage):
    access = Permission.SELL
    form_class = forms.StandingOfferForm
    submit_label = _("Save standing offer")

    def load(self) -> None:
        super().load()
        side = series.require_seller(self.actor, self.series)
        self.title, self.cancel_url = _("Standing offer"), self.series.get_absolute_url()
        self.lead = _(
            "%(series)s, in %(unit)s and %(currency)s. It is published, and binds you, in each "
            "auction whose offer you do not edit. Leave the capacity empty to give tariffs only."
        ) % {"series": self.series, "unit": self.series.unit, "currency": side.currency}
        if standing := self.own_standing_offer():
            self.initial = {name: text_of(value) for name, value in standing.figures.items()}

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "series": self.series}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        series.set_standing_offer(actor=self.actor, series=self.series, **data)
        return self.done(_("The standing offer is saved."), self.series)


class MoveTable(Table):
    market = tables.Column(_("Market"))
    runtime = tables.Column(_("Product"))
    quality = tables.Column(_("Quality"))
    scheduled_date = WhenColumn(_("Under the CAM NC rules"))
    held_date = WhenColumn(_("Held on"))


class MoveList(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/gas/calendar_list.html"
    title = _("Moved gas dates")
    table_class = MoveTable
    filterset_class = queries.MoveFilters
    empty_text = _("Every gas auction is held on its date under the CAM NC rules.")

    def rows(self) -> QuerySet[MovedDate]:
        return queries.moved_dates()

    def actions(self) -> list[Action]:
        may_move = self.actor and self.actor.can(Permission.MANAGE_AUCTIONS)
        return [Action(_("Move a date"), reverse("gas-move-new"))] if may_move else []


class MoveNew(FormPage):
    access = Permission.MANAGE_AUCTIONS
    title = _("Move a date")
    lead = _("This moves that date's auctions at every point of the market, with their deadlines.")
    form_class = forms.MoveForm
    submit_label = _("Move the date")
    cancel_url = reverse_lazy("gas-moves")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        moved_dates.move_date(actor=self.actor, **data)
        return self.done(_("The date is moved."), "gas-moves")
