from datetime import time as clock_time
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from auctions.calendar import operations, queries, timetable
from auctions.calendar.forms import ProductForm
from auctions.calendar.models import Product
from auctions.lifecycle.forms import BorderField
from auctions.lifecycle.models import Horizon
from auctions.lifecycle.views import AuctionTable
from auctions.network.operations import require_seller
from auctions.network.queries import operated_by
from portal import formats, time
from portal.access import Audience, Permission
from portal.errors import Conflict
from portal.web.lists import Action, ListPage, StatusColumn, Table
from portal.web.pages import FormPage, Page


def _gate(product: Product, days: int, clock: clock_time) -> str:
    if not days:
        return _("%s on the delivery day") % f"{clock:%H:%M}"
    if product.counts_working_days:
        before = ngettext("%d working day before", "%d working days before", days)
    else:
        before = ngettext("%d day before", "%d days before", days)
    return f"{clock:%H:%M}, {before % days}"


def describe(product: Product) -> dict[str, Any]:
    """A product's settings in words."""
    hours = f"{product.delivery_from:%H:%M}–" + f"{product.delivery_until:%H:%M}".replace(
        "00:00", "24:00"
    )
    whole = {Horizon.MONTHLY: _("The month"), Horizon.YEARLY: _("The year")}
    delivery = whole.get(Horizon(product.horizon), hours)
    offer: Any = _("Given for each auction")
    if product.standing_offer is not None:
        offer = f"{formats.number(product.standing_offer)} MW"
    elif product.standing_ntc is not None:
        offer = _("NTC of %s MW, less schedules") % formats.number(product.standing_ntc)
        if product.standing_limit is not None:
            offer += _(", at most %s MW") % formats.number(product.standing_limit)
    return {
        "delivery": _("%s, as one slot") % delivery if product.is_base else delivery,
        "opens": _gate(product, product.opens_days_before, product.opens_time),
        "closes": _gate(product, product.closes_days_before, product.closes_time),
        "offer": offer,
    }


class _Described(tables.Column):
    def __init__(self, label: Any) -> None:
        super().__init__(label, empty_values=())

    def render(self, record: Product, bound_column: Any) -> str:
        return str(describe(record)[bound_column.name])


class ProductTable(Table):
    product = tables.Column(
        _("Product"), accessor="name", linkify=True, attrs={"td": {"class": "code"}}
    )
    delivery = _Described(_("Delivery"))
    opens = _Described(_("Gate opens"))
    closes = _Described(_("Gate closes"))
    offer = _Described(_("Offer"))
    status = StatusColumn(_("Status"))


class ProductList(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/calendar/products.html"
    title = _("Products")
    lead = _("The portal creates each product's auctions ahead, in its market's time.")
    table_class = ProductTable
    filterset_class = queries.ProductFilters
    empty_text = _("No operator has set up a recurring product yet.")

    def rows(self) -> QuerySet[Product]:
        return queries.products().order_by("border__code", "horizon", "code")

    def actions(self) -> list[Action]:
        may_sell = self.actor and self.actor.can(Permission.SELL)
        return [Action(_("New product"), reverse("product-new"))] if may_sell else []


class ProductDetail(Page):
    access = Audience.PUBLIC
    template_name = "auctions/calendar/product.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        product = get_object_or_404(queries.products(), pk=kwargs["pk"])
        self.title, self.lead = str(product), product.border.direction
        coming = queries.auctions_of(product).filter(closes_at__gt=time.now()).reverse()
        may_sell = self.actor and self.actor.can(Permission.SELL)
        return super().get_context_data(
            product=product,
            words=describe(product),
            table=AuctionTable(coming, exclude=["border"]) if coming else None,
            upcoming=next(timetable.occurrences(product, closing_after=time.now()), None),
            may_change=may_sell and self.actor.organisation_id in product.border.operator_ids,
        )


class ProductNew(FormPage):
    access = Permission.SELL
    template_name = "auctions/calendar/product_form.html"
    title = _("New product")
    lead = _("Its first auctions are public at once. Times are in the zone of the border's market.")
    form_class = ProductForm
    submit_label = _("Create product")
    cancel_url = reverse_lazy("products")
    presets = timetable.PRESET_NAMES

    def load(self) -> None:
        self.borders = operated_by(self.actor.organisation)
        if not self.borders:
            raise Conflict(_("Your organisation has no border yet. Add one under Borders."))
        self.preset = self.request.GET.get("preset", "id1")
        self.initial = timetable.PRESETS.get(self.preset, {})

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["border"] = BorderField(self.borders, label=_("Border"), empty_label=None)
        form.order_fields(["border"])
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        product = operations.create_product(actor=self.actor, **data)
        return self.done(_("The product is created."), product)


class ProductEdit(FormPage):
    access = Permission.SELL
    template_name = "auctions/calendar/product_form.html"
    lead = _(
        "Auctions that exist keep their times, and run unless you cancel them. Those not yet open "
        "take new standing figures."
    )
    form_class = ProductForm
    fixed_fields = operations.FIXED_SETTINGS

    def load(self) -> None:
        self.product = get_object_or_404(queries.products(), pk=self.kwargs["pk"])
        require_seller(self.actor, self.product.border)
        self.title, self.cancel_url = str(self.product), self.product.get_absolute_url()
        self.initial = model_to_dict(self.product)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_product(actor=self.actor, product=self.product, **data)
        return self.done(_("The product is saved."), self.product)
