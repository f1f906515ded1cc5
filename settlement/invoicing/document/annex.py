"""The Excel annex: every line of an invoice, down to the slot. It adds up to the net amount."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from auctions.curtailment.booking import KEY as CURTAILMENT
from auctions.curtailment.models import Curtailment
from auctions.results.charges import CHARGE, MINUTE, REVERSAL
from auctions.results.models import Allocation, SlotResult
from auctions.rights.models import Holding, Kind
from auctions.rights.timeline import QUARTER
from participants.ledger.models import Entry
from portal import periods
from portal.markets.models import Market
from portal.money import CENT, from_cents
from portal.spreadsheets.writing import write_xlsx
from settlement.invoicing import queries
from settlement.invoicing.document.content import line_of
from settlement.invoicing.models import Invoice

PLACES = Decimal("0.000001")


class Part(NamedTuple):
    start: datetime
    end: datetime
    megawatts: int
    price: Decimal

    @property
    def volume(self) -> Decimal:
        return Decimal(self.megawatts * ((self.end - self.start) // MINUTE)) / 60


def _figure(value: Decimal) -> Decimal:
    """Two decimals, or up to six where the figure needs them."""
    value = value.quantize(PLACES)
    return value.quantize(CENT) if value == value.quantize(CENT) else value.normalize()


def _slots(entry: Entry) -> tuple[Market, list[Part]] | None:
    own = Allocation.objects.filter(organisation=entry.organisation_id)
    allocation = own.filter(auction__code=entry.reference).select_related("auction").first()
    if not allocation:
        return None
    auction, market = allocation.auction, allocation.auction.market
    month = periods.month_of(entry.value_date)
    first, last = (
        periods.at(day, market.day_start, market.zone) for day in (month, periods.next_month(month))
    )
    results = SlotResult.objects.filter(auction=auction).order_by("number")
    prices = results.values_list("price", flat=True)
    parts = (
        Part(max(slot.start, first), min(slot.end, last), megawatts, from_cents(price))
        for slot, megawatts, price in zip(auction.slots, allocation.quantities, prices, strict=True)
    )
    return market, [part for part in parts if part.megawatts and part.start < part.end]


def _quarters(entry: Entry) -> tuple[Market, list[Part]] | None:
    curtailment = Curtailment.objects.filter(number=entry.reference).first()
    if not curtailment or "cancelled" in entry.details:
        return None
    market = curtailment.border.market
    first, last = periods.day_bounds(entry.value_date, market.zone, starts=market.day_start)
    lost = Holding.objects.filter(
        organisation=entry.organisation_id,
        kind=Kind.CURTAILMENT,
        source=entry.reference,
        quantity__lt=0,
    )
    parts = []
    for row in lost.order_by("start", "pk"):
        start = max(row.start, first)
        while start < min(row.end, last):
            parts.append(Part(start, start + QUARTER, -row.quantity, row.price))
            start += QUARTER
    return market, parts


def rows(invoice: Invoice) -> Iterator[tuple[object, ...]]:
    for entry in queries.billed_entries(invoice).iterator():
        line, found = line_of(entry, invoice), None
        if entry.key.startswith((CHARGE, REVERSAL)) and not entry.creditor_id:
            found = _slots(entry)
        elif entry.key.startswith(CURTAILMENT):
            found = _quarters(entry)
        head = (line.reference, line.description)
        if not found:
            volume = _figure(line.volume) if line.volume else None
            price = _figure(abs(line.amount) / volume) if volume else None
            yield *head, line.day, None, None, None, volume, line.unit, price, line.amount
            continue
        (market, parts), rest = found, line.amount
        for part in parts:
            amount = _figure(part.volume * part.price * (1 if line.amount > 0 else -1))
            rest -= amount
            yield (
                *head,
                periods.day_of(part.start, market.zone, starts=market.day_start),
                part.start.astimezone(market.zone),
                part.end.astimezone(market.zone),
                part.megawatts,
                _figure(part.volume),
                "MWh",
                _figure(part.price),
                amount,
            )
        if rest:  # only a line's total is rounded (CH-IT Art. 33.3)
            yield line.reference, _("Rounding"), line.day, *[None] * 6, _figure(rest)


def write(invoice: Invoice) -> bytes:
    header = [
        *(_("Reference"), _("Description"), _("Delivery day"), _("Start"), _("End")),
        *("MW", _("Volume"), _("Unit")),
        _("Price per unit (%s)") % invoice.currency,
        _("Net amount (%s)") % invoice.currency,
    ]
    return write_xlsx(header, rows(invoice), title=invoice.number)
