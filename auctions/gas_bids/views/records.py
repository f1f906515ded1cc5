"""Receipts and results: the lists, and the panels of an auction's page."""

from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.gas_bids import charts, outcomes, queries
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult
from auctions.gas_bids.progress import public_rounds
from auctions.gas_bids.terms import PRICED, load_offers
from auctions.gas_bids.views.desk import GasPage
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.views import AuctionColumn
from portal import formats
from portal.access import Audience, Permission
from portal.web.lists import ListPage, NumberColumn, Table, WhenColumn
from portal.web.request import PageRequest


class _AboutAuctions(Table):
    auction = AuctionColumn()
    point = tables.Column(_("Point"), "auction__point")
    delivery = tables.Column(_("Delivery"), "auction__period_label")

    def value_point(self, value: Any) -> str:
        return str(value)


class _PricedTable(_AboutAuctions):
    def before_render(self, request: Any) -> None:
        load_offers(row.record.auction for row in self.paginated_rows)

    def as_values(self, exclude_columns: Any = None) -> Any:
        load_offers(record.auction for record in self.data)
        return super().as_values(exclude_columns)


class ReceiptTable(_AboutAuctions):
    receipt = tables.Column(_("Receipt"), linkify=True, attrs={"td": {"class": "code"}})
    round = NumberColumn(_("Round"))
    bid_count = NumberColumn(_("Bids"))
    registered_at = WhenColumn(_("Registered"))
    channel = tables.Column(_("Channel"), attrs={"td": {"class": "nowrap"}})


class ResultTable(_PricedTable):
    offered = NumberColumn(_("Offered"))
    requested = NumberColumn(_("Requested"))
    allocated = NumberColumn(_("Allocated"))
    unit = tables.Column(_("Unit"), "auction__gas__unit")
    price = NumberColumn(_("Clearing price"))
    currency = tables.Column(_("Currency"), "auction__gas__currency")

    def render_price(self, value: Decimal) -> str:
        return formats.exact_money(value)

    def value_price(self, value: Decimal) -> Decimal:
        return value


class AllocationTable(_PricedTable):
    requested = NumberColumn(_("Last bid"))
    allocated = NumberColumn(_("Allocated"))
    unit = tables.Column(_("Unit"), "auction__gas__unit")
    fees = tables.Column(_("Fees without tax"), empty_values=())

    def render_fees(self, record: GasAllocation) -> str:
        owed = [fee for fee in outcomes.fees(record) if record.allocated]
        return " + ".join(formats.money(fee.amount, fee.currency) for fee in owed) or "–"


class _OwnList(ListPage):
    access = Permission.VIEW_BIDS
    title = _("Gas bids")
    template_name = "auctions/gas_bids/list.html"
    filterset_class = queries.RecordFilters


class Receipts(_OwnList):
    table_class = ReceiptTable
    empty_text = _("Your company has placed no gas bid yet. Each one gets a receipt here.")

    def rows(self) -> QuerySet[GasBidSet]:
        return queries.own_sets(self.actor.organisation).defer("packed")


class OwnResults(_OwnList):
    table_class = AllocationTable
    empty_text = _("No gas auction in which your company bid has closed yet.")

    def rows(self) -> QuerySet[GasAllocation]:
        return queries.allocations(self.actor.organisation)


class Results(ListPage):
    access = Audience.PUBLIC
    title = _("Gas results")
    lead = _("A clearing price is for one unit over the whole delivery, at all operators together.")
    table_class = ResultTable
    filterset_class = queries.RecordFilters
    empty_text = _("No gas auction has closed yet.")

    def rows(self) -> QuerySet[GasResult]:
        return queries.results()


class Receipt(GasPage):
    access = Permission.VIEW_BIDS
    template_name = "auctions/gas_bids/receipt.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = queries.versions(self.actor.organisation, self.auction)
        bid_set = get_object_or_404(versions, version=self.kwargs["version"])
        self.title = _("Receipt %s") % bid_set.receipt
        return super().get_context_data(
            bid_set=bid_set,
            versions=versions.defer("packed"),
            is_priced=self.auction.mechanism in PRICED,
        )


def room_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    """The round and its price, above the desk."""
    if auction.status in (Status.SETTING, Status.CLOSED, Status.CANCELLED):
        return None
    rounds = public_rounds(auction)
    if not rounds or rounds[-1].demand is not None:
        return None
    last = rounds[-2] if len(rounds) > 1 else None
    return {"auction": auction, "gas": auction.gas, "round": rounds[-1], "last": last}


def rounds_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if auction.is_cancelled or not (closed := queries.rounds_of([auction])[auction.pk]):
        return None
    may_see_own = request.actor and request.actor.can(Permission.VIEW_BIDS)
    own = {
        each.number: counted.total
        for each in (closed if may_see_own else ())
        for counted in each.counted
        if counted.organisation_id == request.actor.organisation_id
    }
    rounds = public_rounds(auction, closed)[: len(closed)]
    return {
        "gas": auction.gas,
        "chart": charts.demand_chart(auction.gas, closed, own),
        "rounds": [(each, own.get(each.number, 0)) for each in rounds],
        "took_part": bool(own),
    }


def result_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if not auction.is_closed or not (result := queries.results().filter(auction=auction).first()):
        return None
    gas = result.auction.gas
    prices = gas.pricing.prices(result.premium) if result.premium is not None else []
    return {
        "auction": auction,
        "gas": gas,
        "result": result,
        "prices": list(zip((o.seller_label for o in gas.offers), prices, strict=False)),
        "own_prices": auction.mechanism in ("pay_as_bid", "combined_clock"),
    }


def allocation_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    own = queries.allocations(request.actor.organisation).filter(auction=auction)
    if not auction.is_closed or not (allocation := own.first()):
        return None
    gas = allocation.auction.gas
    return {
        "auction": auction,
        "gas": gas,
        "allocation": allocation,
        "fees": outcomes.fees(allocation),
        "outcomes": [(each, outcomes.explain(each, gas)) for each in allocation.outcomes],
        "has_groups": any(each.group for each in allocation.outcomes),
    }
