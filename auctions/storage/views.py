from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas.forms import timed
from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.views import AuctionPage, AuctionTable
from auctions.storage import forms, operations, queries
from auctions.storage.models import Facility
from portal.access import Audience, Permission
from portal.errors import Refusal
from portal.web.lists import Action, CodeColumn, ListPage, Table
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

SHOWN_AUCTIONS = 30


class FacilityTable(Table):
    name = tables.Column(
        _("Facility"), "point__name", linkify=lambda record: record.get_absolute_url()
    )
    eic = CodeColumn(_("EIC"), "point__eic")
    operator = tables.Column(_("Operator"))
    operator_kind = tables.Column(_("Kind of operator"))
    sells = tables.Column(_("Products"), empty_values=())

    def render_sells(self, record: Facility) -> str:
        return ", ".join(product.name for product in record.products.all()) or "–"


class Facilities(ListPage):
    access = Audience.PUBLIC
    title = _("Storage and LNG")
    lead = _("Storage sites and LNG terminals, whose capacity is sold in gas auctions.")
    table_class = FacilityTable
    filterset_class = queries.FacilityFilters
    empty_text = _("The platform has not registered a storage site or an LNG terminal yet.")

    def rows(self) -> QuerySet[Facility]:
        return queries.facilities()

    def actions(self) -> list[Action]:
        may = self.actor and self.actor.can(Permission.MANAGE_MARKETS)
        own = [Action(_("Register a facility"), reverse("facility-new"))] if may else []
        return [*own, Action(_("Gas operators"), reverse("gas-operators"))]


class OperatorTable(Table):
    name = tables.Column(_("Operator"))
    eic = CodeColumn(_("EIC"))
    kinds = tables.Column(_("Kind"))

    def render_kinds(self, value: list[Any]) -> str:
        return ", ".join(str(kind.label) for kind in value)


class Operators(ListPage):
    access = Audience.PUBLIC
    title = _("Gas operators")
    lead = _("Who sells transmission, storage and LNG terminal capacity here.")
    table_class = OperatorTable
    empty_text = _("No gas point has an operator yet.")

    def rows(self) -> list[queries.GasOperator]:
        return queries.gas_operators()


class Register(FormPage):
    access = Permission.MANAGE_MARKETS
    title = _("Register a facility")
    lead = _("Its operator becomes a storage system operator or an LNG terminal operator.")
    form_class = forms.FacilityForm
    submit_label = _("Register")
    cancel_url = reverse_lazy("facilities")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        facility = operations.register(actor=self.actor, **data)
        return self.done(_("The facility is registered."), facility)


class _AtFacility(Page):
    def load(self) -> None:
        self.facility = get_object_or_404(queries.facilities(), point__code=self.kwargs["code"])
        self.cancel_url: Any = self.facility.get_absolute_url()


class FacilityPage(_AtFacility):
    access = Audience.PUBLIC
    template_name = "auctions/storage/facility.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        facility, actor = self.facility, self.actor
        self.title = str(facility)
        self.lead = f"{facility.operator} · {facility.get_operator_kind_display()}"
        listed = list(queries.auctions_at(facility)[:SHOWN_AUCTIONS])
        is_own = actor and actor.organisation_id == facility.operator_id
        return super().get_context_data(
            facility=facility,
            is_seller=is_own and actor.can(Permission.SELL),
            table=listed and AuctionTable(listed, exclude=["place"]),
        )


class _OperatorsForm(_AtFacility, FormPage):
    access = Permission.SELL

    def load(self) -> None:
        super().load()
        operations.require_operator(self.actor, self.facility)
        if "pk" in self.kwargs:
            self.product = get_object_or_404(self.facility.products, pk=self.kwargs["pk"])


class ProductNew(_OperatorsForm):
    title = _("New product")
    lead = _("Contracts will rest on it, so it cannot be changed afterwards.")
    form_class = forms.ProductForm
    submit_label = _("Add product")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"facility": self.facility}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.add_product(actor=self.actor, facility=self.facility, **data)
        return self.done(_("The product is added."), self.facility)


class AuctionNew(_OperatorsForm):
    lead = _("Times are Central European. You can also enter the offer later, under Gas offers.")
    form_class = forms.StorageAuctionForm
    submit_label = _("Create auction")

    def load(self) -> None:
        super().load()
        self.title = _("Auction %(name)s, in %(unit)s") % vars(self.product)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        auction = operations.auction_product(actor=self.actor, product=self.product, **timed(data))
        return self.done(_("The auction is created."), auction)


class CalendarNew(_OperatorsForm):
    lead = _("The gas calendar then creates each day's auctions, with your standing offer.")
    form_class = forms.CalendarForm
    submit_label = _("Create series")

    def load(self) -> None:
        super().load()
        self.title = _("Sell %s every day") % self.product

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        series = operations.sell_by_calendar(actor=self.actor, product=self.product, **data)
        return self.done(_("The series is created. Enter its standing offer next."), series)


class StripsNew(AuctionPage, FormPage):
    commodity = GAS
    access = Permission.SELL
    template_name = FormPage.template_name
    form_class = forms.StripsForm
    submit_label = _("Create strips")

    def load(self) -> None:
        super().load()
        self.product = operations.parent_product(self.actor, self.auction)
        self.title = _("Monthly strips under %s") % self.auction
        self.lead = _("An auction for each month. A company can take up to what it won here.")
        self.cancel_url = self.auction.get_absolute_url()

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"parent": self.auction, "product": self.product}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.add_strips(actor=self.actor, parent=self.auction, **timed(data))
        return self.done(_("The strips are created, and the winners are told."), self.auction)


def auction_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    strip = queries.strip_of(auction)
    if not (product := strip.product if strip else queries.product_of(auction)):
        return None
    actor = request.actor
    follows = actor and actor.can(Permission.VIEW_BIDS)
    won = queries.won(strip.parent if strip else auction, actor.organisation_id) if follows else 0
    if strip:
        facts: list[tuple[Any, str]] = [(_("Service"), str(strip.get_service_display()))]
        if follows:
            facts.append((_("You may bid for up to"), strip.part.times(won)))
    else:
        facts = list(product.facts())
        facts += [
            (_("%s that you won") % part.service.label, part.times(won))
            for part in product.contents
            if won
        ]
    return {
        "auction": auction,
        "product": product,
        "strip": strip,
        "facts": facts,
        "strips": queries.strips().filter(parent=auction),
        "may_add": _may_add_strips(actor, auction),
    }


def _may_add_strips(actor: Any, auction: Auction) -> bool:
    try:
        return bool(actor and operations.parent_product(actor, auction))
    except Refusal:
        return False


def is_listed(request: PageRequest) -> bool:
    actor = request.actor
    return bool(actor and actor.can(Permission.MANAGE_MARKETS)) or Facility.objects.exists()
