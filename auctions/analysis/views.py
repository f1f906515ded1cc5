from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from operator import itemgetter
from typing import Any

import django_tables2 as tables
import msgspec
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from auctions.analysis import charts, queries
from auctions.analysis.what_if import Replay, WhatIf
from auctions.bidding.models import in_reading_order
from auctions.bidding.rules import Entry
from auctions.lifecycle.models import Auction
from auctions.lifecycle.views import AuctionColumn, AuctionPage
from auctions.results.models import SlotResult
from auctions.rights.operations import slot_fault
from auctions.rights.queries import borders
from auctions.rights.views.portfolio import PeriodColumn
from portal import formats
from portal.access import Audience, Permission
from portal.errors import Fault, Invalid
from portal.money import from_cents
from portal.spreadsheets import CellError, read_decimal
from portal.web.lists import ListPage, NumberColumn, Table, WhenColumn
from portal.web.request import PageRequest

MAX_CHARTED_BORDERS = 4
MAX_FAULTS_SHOWN = 100
Cells = list[list[str]]  # a row for each slot, with price and quantity pairs across


class PriceTable(Table):
    period = PeriodColumn()
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)
    auction = AuctionColumn()
    offered = NumberColumn(_("Offered (MW)"))
    requested = NumberColumn(_("Requested (MW)"))
    allocated = NumberColumn(_("Allocated (MW)"))
    marginal_price = NumberColumn(_("Price"))
    unit = tables.Column(_("Unit"), "auction__currency")

    def render_marginal_price(self, value: Decimal) -> str:
        return formats.money(value)

    def value_marginal_price(self, value: Decimal) -> Decimal:
        return value

    def render_unit(self, value: str) -> str:
        return f"{value}/MWh"


class PriceHistory(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/analysis/prices.html"
    title = _("Price history")
    lead = _("The marginal price of every slot that was sold.")
    table_class = PriceTable
    filterset_class = queries.PriceFilters
    empty_text = _("Prices appear here as soon as a gate closes.")

    def rows(self) -> QuerySet[SlotResult]:
        return queries.prices()

    def records(self, rows: QuerySet[SlotResult]) -> QuerySet[SlotResult]:
        self.found = rows
        return rows

    def charts(self) -> Iterator[tuple[str, str]]:
        latest = ((border, queries.latest(self.found, border)) for border in borders())
        for border, sold in islice(filter(itemgetter(1), latest), MAX_CHARTED_BORDERS):
            yield from charts.history_charts(border, sold)


class WhatIfPage(AuctionPage):
    access = Permission.VIEW_BIDS
    template_name = "auctions/analysis/what_if.html"

    def load(self) -> None:
        super().load()
        self.title = _("What if I had bid otherwise?")

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        what_if = WhatIf(self.actor, self.auction)
        return self.show(what_if, self.actual_cells(what_if), what_if.replay(what_if.own_bids))

    def post(self, request: PageRequest, **kwargs: Any) -> HttpResponse:
        what_if = WhatIf(self.actor, self.auction)
        try:
            cells = msgspec.json.decode(request.POST.get("cells", ""), type=Cells)
        except msgspec.DecodeError:
            cells = []
        widest = 2 * self.auction.bids_per_slot
        if len(cells) != len(what_if.slots) or any(len(row) > widest for row in cells):
            raise Invalid(_("The bids did not arrive. Open the page again, with scripts allowed."))
        try:
            return self.show(what_if, cells, what_if.read(*self.entries(cells)))
        except Invalid as refusal:
            return self.show(what_if, cells, None, refusal.faults)

    def actual_cells(self, what_if: WhatIf) -> Cells:
        cells: defaultdict[int, list[str]] = defaultdict(list)
        for slot, price, quantity in in_reading_order(what_if.own_bids):
            cells[slot] += [str(from_cents(price)), str(quantity)]
        return [cells[slot.number] for slot in what_if.slots]

    def entries(self, cells: Cells) -> tuple[list[Entry], list[Fault]]:
        entries: list[Entry] = []
        faults = []
        for slot, row in zip(self.auction.slots, cells, strict=True):
            for pair in zip(row[::2], row[1::2], strict=False):
                try:
                    price, quantity = (read_decimal(c) if c.strip() else None for c in pair)
                except CellError as error:
                    faults.append(slot_fault(slot, str(error), error.code))
                    continue
                if (price, quantity) != (None, None):
                    entries.append({"slot": slot.number, "price": price, "quantity": quantity})
        return entries, faults

    def show(
        self,
        what_if: WhatIf,
        cells: Cells,
        replay: Replay | None,
        faults: list[Fault] | None = None,
    ) -> HttpResponse:
        actual = self.actual_cells(what_if)
        used = (i // 2 + 1 for row in [*cells, *actual] for i, cell in enumerate(row) if cell)
        pairs = min(max(used, default=1) + 1, self.auction.bids_per_slot)  # one to spare

        def padded(row: list[str]) -> list[str]:
            return [*row, *[""] * 2 * pairs][: 2 * pairs]

        numbers = [index // 2 + 1 for index in range(2 * pairs)]
        outcomes: Sequence[object] = replay.slots if replay else [None] * len(cells)
        rows = [
            (slot, list(zip(numbers, padded(typed), padded(saved), strict=True)), outcome)
            for slot, typed, saved, outcome in zip(
                what_if.slots, cells, actual, outcomes, strict=True
            )
        ]
        context = self.get_context_data(
            rows=rows,
            pairs=range(1, pairs + 1),
            replay=replay,
            chart=replay and charts.replay_chart(replay),
            faults=(faults or [])[:MAX_FAULTS_SHOWN],
        )
        return self.render_to_response(context)


def auction_links(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    return {"auction": auction} if auction.is_closed else None
