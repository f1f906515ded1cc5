from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas.forms import timed
from auctions.gas.models import Runtime
from auctions.gas.views.auction import OrganiserPage, may_organise
from auctions.gas.views.offer import OfferPage
from auctions.lifecycle.models import Auction
from auctions.lifecycle.views import AuctionTable
from auctions.route_products import forms, operations, queries
from portal.access import Audience
from portal.web.lists import Action, ListPage
from portal.web.request import PageRequest


class RouteTable(AuctionTable):
    place = tables.Column(_("Points"), "gas__caption")

    class Meta:
        sequence = ["code", "place", "..."]


class RouteList(ListPage):
    access = Audience.PUBLIC
    title = _("Routes")
    lead = _("One bid books the same capacity at every point of a route.")
    template_name = "auctions/gas/special_list.html"
    table_class = RouteTable
    filterset_class = queries.RouteFilters
    empty_text = _("No route has been offered yet.")

    def rows(self) -> QuerySet[Auction]:
        return queries.routes()

    def actions(self) -> list[Action]:
        new = Action(_("New route auction"), reverse("gas-route-new"))
        return [new] if may_organise(self.actor) else []


class RouteNew(OrganiserPage):
    title = _("New route auction")
    lead = _(
        "Times are Central European. Next, each operator enters an offer at each of its points."
    )
    form_class = forms.RouteForm
    submit_label = _("Create auction")
    cancel_url = reverse_lazy("gas-routes")

    def get_initial(self) -> dict[str, Any]:
        return {"runtime": Runtime.FREE}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        legs = forms.pop_legs(data)
        auction = operations.create_route(actor=self.actor, legs=legs, **timed(data))
        return self.done(_("The route is created, and waits for its offers."), auction)


class RouteOffer(OfferPage):
    lead = _("Prices are for one unit over the product's whole runtime, in your own currency.")

    def load(self) -> None:
        self.auction = get_object_or_404(queries.routes(), code=self.kwargs["code"])
        self.edit(operations.own_offer(self.actor, self.auction, self.kwargs["point"]))
        self.title, self.cancel_url = self.offer.key, self.auction.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.enter_offer(actor=self.actor, offer=self.offer, **data)
        return self.done(_("Your offer is saved."), self.auction)


def route_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not auction.gas.is_route:
        return None
    return {"auction": auction, "sides": queries.sides(auction, request.actor)}
