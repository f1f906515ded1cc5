from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction
from auctions.lifecycle.views import AuctionColumn, AuctionPage
from auctions.network.concern import has_electricity
from auctions.results import charts, queries
from auctions.results.models import Allocation, AuctionResult, SlotResult
from auctions.results.outcomes import Outcomes
from portal import formats
from portal.access import Audience, Permission
from portal.money import from_cents
from portal.web.downloads import table_download
from portal.web.lists import ListPage, MoneyColumn, NumberColumn, Table
from portal.web.request import PageRequest


class ResultTable(Table):
    auction = AuctionColumn()
    auction__period_label = tables.Column(_("Delivery"))
    participants = NumberColumn(_("Bidders"))
    winners = NumberColumn(_("Winners"))
    highest_price = NumberColumn(_("Highest price"))
    congestion_income = MoneyColumn(_("Congestion income"))

    def render_highest_price(self, record: AuctionResult) -> str:
        return formats.money(from_cents(record.highest_price), f"{record.currency}/MWh")

    def value_highest_price(self, record: AuctionResult) -> Any:
        return from_cents(record.highest_price)


class ResultList(ListPage):
    access = Audience.PUBLIC
    title = _("Results")
    table_class = ResultTable
    filterset_class = queries.ResultFilters
    empty_text = _("Results appear here as soon as a gate closes.")

    def rows(self) -> QuerySet[AuctionResult]:
        return queries.results()


class AllocationTable(Table):
    auction = AuctionColumn()
    auction__period_label = tables.Column(_("Delivery"))
    volume = NumberColumn(_("Allocated (MWh)"))
    excluded = NumberColumn(_("Excluded bids"), empty_values=())
    due = MoneyColumn(_("Due, without tax"))

    def render_excluded(self, record: Allocation) -> int:
        return len(record.excluded)

    value_excluded = render_excluded


class MyResults(ListPage):
    access = Permission.VIEW_BIDS
    title = _("My results")
    table_class = AllocationTable
    filterset_class = queries.ResultFilters
    empty_text = _("Your results appear here when an auction that you bid in closes.")

    def rows(self) -> QuerySet[Allocation]:
        return queries.allocations(self.actor.organisation)


def _curve(slot: SlotResult) -> dict[str, Any]:
    return {"slot": slot, "curve_chart": charts.curve_chart(slot)}


class SlotCurve(AuctionPage):
    access = Audience.PUBLIC
    template_name = "auctions/results/curve.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        number = self.request.GET.get("slot", "1")
        if not (number.isdecimal() and len(number) < 5):
            raise Http404
        slot = queries.slot_of(self.auction, int(number))
        self.title = _("Bid curve for %s") % slot.slot.label
        return super().get_context_data(**_curve(slot))


class BidExplanation(AuctionPage):
    access = Permission.VIEW_BIDS
    template_name = "auctions/results/explanation.html"
    title = _("Why this result")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        allocation = queries.allocation_of(self.actor.organisation, self.auction)
        outcomes = Outcomes(allocation, queries.slots_of(self.auction))
        if not 1 <= kwargs["number"] <= len(outcomes.bids):
            raise Http404
        bid = outcomes.bids[kwargs["number"] - 1]
        return super().get_context_data(
            bid=bid, explanation=outcomes.explain(bid), chart=charts.curve_chart(bid.slot, own=bid)
        )


class ResultExport(AuctionPage):
    access = Audience.PUBLIC

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        currency = self.auction.currency
        header = [
            *(_("Slot"), _("Start"), _("Offered (MW)"), _("Requested (MW)"), _("Allocated (MW)")),
            _("Marginal price (%s/MWh)") % currency,
            *(_("Bidders"), _("Winners")),
            _("Congestion income (%s)") % currency,
        ]
        rows = [
            [
                *(s.number, s.slot.start.astimezone(self.auction.zone), s.offered, s.requested),
                *(s.allocated, s.marginal_price, s.participants, s.winners, s.congestion_income),
            ]
            for s in queries.slots_of(self.auction)
        ]
        return table_download(f"{self.auction.code}-results", list(map(str, header)), rows)


def results_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not auction.is_closed:
        return None
    slots = queries.slots_of(auction)
    return {
        "auction": auction,
        "result": auction.result,
        "slots": slots,
        "requested": sum(slot.requested for slot in slots) * auction.slot_hours,
        "allocated": sum(slot.allocated for slot in slots) * auction.slot_hours,
        "price_chart": charts.price_chart(slots),
        **_curve(max(slots, key=lambda slot: (slot.price, slot.requested))),
    }


def allocation_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not auction.is_closed:
        return None
    try:
        allocation = queries.allocation_of(request.actor.organisation, auction)
    except Http404:
        return {"auction": auction}
    outcomes = Outcomes(allocation, queries.slots_of(auction))
    return {"auction": auction, "allocation": allocation, "outcomes": outcomes}


def latest_results_panel(request: PageRequest) -> dict[str, Any] | None:
    return {"table": ResultTable(queries.results()[:6])} if has_electricity(request) else None


def own_results_panel(request: PageRequest) -> dict[str, Any] | None:
    latest = list(queries.allocations(request.actor.organisation)[:5])
    return {"table": AllocationTable(latest)} if latest else None
