from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_htmx.http import trigger_client_event

from auctions.lifecycle import charts, operations, queries
from auctions.lifecycle.commodities import ByCommodity
from auctions.lifecycle.forms import AuctionForm, specification_from
from auctions.lifecycle.models import Auction
from auctions.network.concern import has_electricity
from auctions.network.queries import operated_by
from portal import formats, time
from portal.access import Audience, Permission
from portal.errors import Conflict
from portal.web.lists import NUMERIC, Action, ListPage, StatusColumn, Table
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest


class AuctionColumn(tables.Column):
    """An auction's code as a link. Pass the accessor that leads from the record to the auction."""

    def __init__(self, accessor: str = "auction") -> None:
        super().__init__(_("Auction"), accessor, attrs={"td": {"class": "nowrap"}})

    def render(self, value: Any, record: Any) -> str:
        auction = value if isinstance(value, Auction) else record
        link = format_html('<a class="code" href="{}">{}</a>', auction.get_absolute_url(), auction)
        if not auction.is_practice:
            return link
        return format_html('{} <span class="badge practice">{}</span>', link, _("Practice"))

    def value(self, value: Any) -> str:
        return str(value)


class AuctionTable(Table):
    code = AuctionColumn("code")
    place = tables.Column(_("Border or point"))
    period_label = tables.Column(_("Delivery"))
    offered_label = tables.Column(_("Offered"), attrs=NUMERIC)
    closes_at = tables.Column(_("Gate closure"))
    status = StatusColumn(_("Status"))

    def render_closes_at(self, record: Auction) -> str:
        return formats.when(record.closes_at, record.zone)


class AuctionList(ListPage):
    access = Audience.PUBLIC
    title = _("Auctions")
    table_class = AuctionTable
    filterset_class = queries.AuctionFilters
    empty_text = _("No auction has been published yet.")

    def rows(self) -> QuerySet[Auction]:
        return queries.auctions(None)

    def actions(self) -> list[Action]:
        cancel = Action(_("Cancel auctions"), reverse("auctions-cancel"))
        if self.actor and self.actor.can(Permission.SELL):
            route = "auction-new" if has_electricity(self.request) else "gas-auction-new"
            return [Action(_("New auction"), reverse(route)), cancel]
        calendar = Action(_("Calendar"), reverse("calendar"))
        is_platform = self.actor and self.actor.can(Permission.MANAGE_AUCTIONS)
        return [calendar, cancel] if is_platform else []


class AuctionNew(FormPage):
    access = Permission.SELL
    title = _("New auction")
    lead = _("The specification is public at once. Times are in the zone of the border's market.")
    form_class = AuctionForm
    submit_label = _("Publish auction")
    cancel_url = reverse_lazy("auctions")

    def load(self) -> None:
        border = operated_by(self.actor.organisation).order_by("pk").first()
        if border is None:
            raise Conflict(_("The platform has not yet assigned a border to your organisation."))
        now = timezone.make_naive(time.now(), border.market.zone)
        self.initial = {
            "day": now.date() + timedelta(days=1),
            "opens_at": now,
            "closes_at": now + timedelta(minutes=30),
        }

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "operator": self.actor.organisation}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        auction = operations.create_auction(actor=self.actor, **specification_from(data))
        return self.done(_("The auction is published."), auction)


class AuctionPage(ByCommodity, Page):
    """A page about the auction whose code is in the address."""

    def load(self) -> None:
        self.auction = queries.by_code(self.kwargs["code"], self.commodity)
        self.title = self.auction.code

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(auction=self.auction, **kwargs)


class AuctionDetail(AuctionPage):
    commodity = None
    access = Audience.PUBLIC
    template_name = "auctions/lifecycle/detail.html"


class AuctionStatus(AuctionPage):
    """The strip that an auction's page polls. It says when the status or the offer changes."""

    commodity = None
    access = Audience.PUBLIC
    template_name = "auctions/lifecycle/status.html"

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        response = super().render_to_response(context, **kwargs)
        current = {"seen": self.auction.status, "offer": str(self.auction.specification_version)}
        current["round"] = str(self.auction.round)
        if any(self.request.GET.get(name, now) != now for name, now in current.items()):
            trigger_client_event(response, "page-outdated")
        return response


class AuctionRetry(AuctionPage):
    commodity = None
    access = Permission.MANAGE_AUCTIONS
    http_method_names = ["post"]

    def post(self, request: Any, code: str) -> HttpResponse:
        operations.retry(actor=self.actor, auction=self.auction)
        return self.done(_("The clock will try again."), self.auction)


def specification_panel(request: PageRequest, auction: Auction) -> dict[str, Any]:
    return {
        "auction": auction,
        "chart": auction.has_offer and not auction.is_base and charts.offer_chart(auction),
        "offer": zip(auction.slots, auction.offered, strict=True),
        "versions": queries.specifications(auction).values_list("version", flat=True),
    }


def actions_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    may_sell = request.actor.can(Permission.SELL)
    if not (may_sell or request.actor.can(Permission.MANAGE_AUCTIONS)):
        return None
    if not queries.cancellable(request.actor).filter(pk=auction.pk).exists():
        return None
    may_offer = may_sell and not auction.is_gas and auction.takes_offer(time.now())
    return {"auction": auction, "may_offer": may_offer}


def under_way_panel(request: PageRequest) -> dict[str, Any] | None:
    return {"auctions": queries.next_up(8)} if has_electricity(request) else None
