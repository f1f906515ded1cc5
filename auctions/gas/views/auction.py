"""A single gas auction: creating it, its panels, and the platform's interventions."""

from typing import Any

from django import forms as django_forms
from django.db.models import Case, When
from django.http import Http404, HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas import control, creation, forms, offers, queries, words
from auctions.gas.models import Offer, Runtime
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.lifecycle.views import AuctionPage
from auctions.network.concern import has_gas
from auctions.points.models import Favourite
from portal import time
from portal.access import Actor, Audience, Permission
from portal.web.forms import ReasonField
from portal.web.pages import FormPage
from portal.web.request import PageRequest

ON_HOME_PAGE = 5
ACTIONS = {
    "start": (
        _("Start now"),
        _("The round opens at once, and closes when it would have. Offers become final."),
    ),
    "pause": (_("Pause"), _("No bid can be placed or changed until you resume. Saved bids stay.")),
    "resume": (_("Resume"), _("The round opens again, with the time that it had left.")),
    "close": (
        _("End the round now"),
        _("This cannot be undone. The saved bids become binding, and are judged at once."),
    ),
}


def may_organise(actor: Actor | None) -> bool:
    return bool(actor and (actor.can(Permission.SELL) or actor.can(Permission.MANAGE_AUCTIONS)))


class OrganiserPage(FormPage):
    """A form for the platform and for operators, about a point."""

    access = Audience.MEMBER

    def load(self) -> None:
        require_platform_or_seller(self.actor)
        self.initial = {"point": self.request.GET.get("point")}

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "actor": self.actor}


class AuctionNew(OrganiserPage):
    title = _("New gas auction")
    lead = _("Outside the calendar, in Central European time. The operators enter offers next.")
    form_class = forms.AuctionForm
    submit_label = _("Create auction")
    cancel_url = reverse_lazy("gas-series-list")

    def get_initial(self) -> dict[str, Any]:
        return {**self.initial, "runtime": Runtime.FREE}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        auction = creation.create_auction(actor=self.actor, **forms.auction_from(data))
        return self.done(_("The auction is created, and waits for its offer."), auction)


class InterventionForm(django_forms.Form):
    reason = ReasonField(help_text=_("It is published, and mailed to every member."))


class Intervene(AuctionPage, FormPage):
    commodity = GAS
    access = Permission.MANAGE_AUCTIONS
    template_name = "auctions/gas/intervene.html"
    form_class = InterventionForm

    def load(self) -> None:
        super().load()
        self.action = self.kwargs["action"]
        if self.action not in ACTIONS:
            raise Http404
        control.require_possible(self.auction, self.action, time.now())
        self.title, self.consequence = ACTIONS[self.action]
        self.submit_label, self.dangerous = self.title, self.action == "close"
        self.cancel_url = self.auction.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        control.intervene(actor=self.actor, auction=self.auction, action=self.action, **data)
        return self.done(_("Done. Everybody is being told."), self.auction)


def _own_offer(actor: Actor | None, auction: Auction) -> Offer | None:
    if not (actor and actor.can(Permission.FOLLOW_SALES)):
        return None
    return next((o for o in auction.gas.offers if o.operator_id == actor.organisation_id), None)


def specification_panel(request: PageRequest, auction: Auction) -> dict[str, Any]:
    own = _own_offer(request.actor, auction)
    remainders = lifecycle.auctions(GAS).filter(gas__remainder_of=auction).exclude(offered=[0])
    return {
        **words.specification(auction),
        "sides": [
            (o, auction.has_offer or bool(own and o.operator_id == own.operator_id))
            for o in auction.gas.offers
        ],
        "remainders": remainders.select_related("seller").order_by("pk"),
        "confirmation": own and queries.confirmation(own),
    }


def void_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    return {} if auction.gas.is_void else None


def actions_panel(request: PageRequest, auction: Auction) -> dict[str, Any]:
    actor, now, links = request.actor, time.now(), []
    own = None if auction.gas.is_route else _own_offer(actor, auction)
    if actor.can(Permission.SELL) and own and offers.editable(auction, now):
        links.append((_("Edit my offer"), f"{reverse('gas-offers')}?search={auction.code}"))
    if actor.can(Permission.MANAGE_AUCTIONS):
        links += [
            (ACTIONS[action][0], reverse("gas-intervene", args=[auction.code, action]))
            for action in control.possible(auction, now)
        ]
    return {"links": links}


def home_panel(request: PageRequest) -> dict[str, Any] | None:
    """What is running and then what opens next, at the company's favourite points first."""
    if not has_gas(request):
        return None
    actor, followed = request.actor, []
    if actor and actor.can(Permission.VIEW_BIDS):
        own = Favourite.objects.filter(organisation=actor.organisation)
        followed = list(own.values_list("point", flat=True))
    running = When(status__in=[Status.ACTIVE, Status.PITSTOP, Status.PAUSED], then=0)
    rank = Case(running, When(point__in=followed, then=1), default=2)
    coming = lifecycle.under_way(GAS).exclude(status=Status.APPROVAL)
    found = list(coming.order_by(rank, "opens_at", "pk")[:ON_HOME_PAGE])
    return {"auctions": found, "followed": followed} if found else None
