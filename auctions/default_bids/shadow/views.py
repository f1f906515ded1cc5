from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auctions.default_bids.shadow import operations
from auctions.lifecycle.forms import DeliveryForm, delivery_from
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.queries import under_way
from auctions.lifecycle.views import AuctionPage
from auctions.network.models import Border
from auctions.network.operations import require_seller
from auctions.network.queries import operated_by
from portal import time
from portal.access import Actor, Permission
from portal.errors import Conflict
from portal.web.forms import WallClockField, in_zone
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from portal.web.work import WorkItem

USUAL_WARNING = timedelta(minutes=15)


def shadow_borders(actor: Actor) -> QuerySet[Border]:
    return operated_by(actor.organisation).filter(market__allows_shadow_auctions=True)


class ShadowForm(DeliveryForm):
    launches_at = WallClockField(
        label=_("Launch"), help_text=_("Default bids are frozen then. You can launch earlier.")
    )


class Announce(FormPage):
    access = Permission.SELL
    title = _("New shadow auction")
    lead = _(
        "Every participant is told at once, and warned if it has no default bids. Nothing is "
        "sold until you confirm the results."
    )
    form_class = ShadowForm
    submit_label = _("Announce shadow auction")
    cancel_url = reverse_lazy("auctions")

    def load(self) -> None:
        self.borders = shadow_borders(self.actor)
        if not self.borders:
            raise Conflict(_("None of your borders is in a market that has shadow auctions."))
        now = timezone.make_naive(time.now(), self.borders[0].market.zone)
        self.initial = {"day": now.date() + timedelta(days=1), "launches_at": now + USUAL_WARNING}

    def get_form(self, form_class: Any = None) -> Any:
        form = ShadowForm(operator=self.actor.organisation, **self.get_form_kwargs())
        form.fields["border"].queryset = self.borders  # type: ignore[attr-defined]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        launches_at = in_zone(data["launches_at"], data["border"].market.zone, field="launches_at")
        auction = operations.announce_shadow_auction(
            actor=self.actor, launches_at=launches_at, **delivery_from(data)
        )
        return self.done(_("The shadow auction is announced."), auction)


class Launch(AuctionPage, FormPage):
    access = Permission.SELL
    template_name = "auctions/default_bids/launch.html"
    submit_label = _("Launch now")

    def load(self) -> None:
        super().load()
        require_seller(self.actor, self.auction.border)
        self.title = _("Launch this shadow auction now?")
        self.cancel_url = self.auction.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.launch(actor=self.actor, auction=self.auction)
        return self.done(_("The default bids are frozen."), "shadow-confirm", self.auction.code)


class Confirm(AuctionPage, FormPage):
    access = Permission.SELL
    template_name = "auctions/default_bids/confirm.html"
    submit_label = _("Confirm results")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.title = _("Provisional results")
        cleared = operations.provisional(actor=self.actor, auction=self.auction)
        others = [a for a in operations.pool_of(self.actor, self.auction) if a != self.auction]
        return super().get_context_data(
            result=cleared.result, slots=cleared.slots, others=others, **kwargs
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.confirm(actor=self.actor, auction=self.auction)
        return self.done(_("The results are published."), self.auction)


def actions_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not (auction.is_shadow and auction.next_transition_at):
        return None
    is_own = request.actor.organisation_id in auction.border.operator_ids
    return {"auction": auction} if is_own else None


def to_confirm(actor: Actor) -> Iterator[WorkItem]:
    own = under_way().filter(border__operators__organisation=actor.organisation_id)
    for auction in own.filter(is_shadow=True, status=Status.APPROVAL):
        yield WorkItem(
            kind=str(_("Shadow auction to confirm")),
            title=auction.code,
            due_at=auction.next_transition_at or auction.period_start,
            url=reverse("shadow-confirm", args=[auction.code]),
        )
