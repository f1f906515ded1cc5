"""Orders and trades of the order book as ACER's Table 1, schema version 3."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from interchange.exchange import xml
from interchange.exchange.xml import Part, field, group
from interchange.remit.archives import nothing_to_report
from interchange.remit.models import Marketplace, scheme_of
from interchange.remit.queries import MAX_RECORDS, Window, at_most
from participants.collateral.credit import CURRENCY
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal.errors import Conflict
from trading.orderbook.models import Fill, Order, OrderBook, Profile, Side, Trade

NAMESPACE = "http://www.acer.europa.eu/REMIT/REMITTable1_V3.xsd"
CONDITIONS = {"ioc": "FAK", "fok": "FOK"}
# How an order that was not filled ended: withdrawn by its owner, or lapsed by its own terms.
ENDINGS = {
    **dict.fromkeys((Order.Status.WITHDRAWN, Order.Status.AMENDED), "WIT"),
    **dict.fromkeys((Order.Status.EXPIRED, Order.Status.CANCELLED, Order.Status.KILLED), "EXP"),
    **dict.fromkeys((Order.Status.SELF_MATCH, Order.Status.REMOVED), "OTH"),
}
HOURS = {"baseload": ("00:00:00", "24:00:00"), "peakload": ("08:00:00", "20:00:00")}


class Event(NamedTuple):
    at: datetime
    order: Order
    status: str
    action: str
    quantity: int


def write(actor: Membership, window: Window) -> bytes:
    own = actor.organisation
    alive = Order.objects.filter(
        Q(ended_at=None) | Q(ended_at__gte=window.start),
        organisation=own,
        entered_at__lt=window.end,
    )
    related = alive.select_related("book__session__venue__market", "signature")
    orders = at_most(MAX_RECORDS, related.order_by("pk"))
    trades = defaultdict(list)
    for fill in Fill.objects.filter(order__in=orders).select_related("trade").order_by("trade"):
        trades[fill.order_id].append(fill.trade)
    every = (event for order in orders for event in _life(order, trades[order.pk]))
    events = sorted((each for each in every if window.holds(each.at)), key=lambda each: each.at)
    if not events:
        raise nothing_to_report()
    deals = [(t, order) for order in orders for t in trades[order.pk] if window.holds(t.traded_at)]
    deals.sort(key=lambda deal: deal[0].pk)
    books = list(dict.fromkeys(event.order.book for event in events))
    writer = _Writer(own, books)
    return xml.build(
        NAMESPACE,
        "REMITTable1",
        _party("reportingEntityID", writer.platform),
        group("contractList", map(writer.contract, books)),
        group("OrderList", [writer.order(number, each) for number, each in enumerate(events, 1)]),
        group("TradeList", [writer.trade(number, *each) for number, each in enumerate(deals, 1)])
        if deals
        else None,
    )


def _life(order: Order, trades: Sequence[Trade]) -> Iterator[Event]:
    """A partial match reports what is left, and the last match what it took."""
    left = order.quantity
    yield Event(order.entered_at, order, "ACT", "N", left)
    for trade in trades:
        left -= trade.quantity
        yield Event(trade.traded_at, order, "PMA" if left else "MAC", "M", left or trade.quantity)
    if order.ended_at and left:
        yield Event(order.ended_at, order, ENDINGS[Order.Status(order.status)], "C", left)


def _party(name: str, organisation: Organisation) -> Part:
    code = organisation.acer_code
    return group(name, field("ace", code) if code else field("eic", organisation.eic))


def _instant(name: str, at: datetime) -> Part:
    return field(name, at.astimezone(UTC).isoformat(timespec="milliseconds"))


class _Writer:
    def __init__(self, own: Organisation, books: Sequence[OrderBook]) -> None:
        self.own, self.platform = own, platform()
        self.marketplaces = Marketplace.objects.in_bulk()
        for book in books:
            if book.session.venue_id not in self.marketplaces:
                message = _(
                    "Table 1 needs the marketplace code and the delivery zone of %s. Ask the "
                    "platform to enter them."
                )
                raise Conflict(message % book.session.venue, code="no_marketplace")

    def _marketplace(self, book: OrderBook) -> Part:
        code = self.marketplaces[book.session.venue_id].code
        return group("organisedMarketPlaceIdentifier", field(scheme_of(code) or "", code))

    def _contract_id(self, book: OrderBook) -> Part:
        return field("contractId", f"{book.session.code}-{book.product}")

    def contract(self, book: OrderBook) -> Part:
        start, end = HOURS[book.profile]
        return group(
            "contract",
            self._contract_id(book),
            field("contractName", f"{book.session.venue.market.code} {book.product}"),
            field("contractType", "CO"),  # continuous
            field("energyCommodity", "EL"),
            field("settlementMethod", "P"),  # physical
            self._marketplace(book),
            _instant("lastTradingDateTime", book.session.closes_at),
            field("deliveryPointOrZone", self.marketplaces[book.session.venue_id].delivery_zone),
            field("deliveryStartDate", book.delivery_date.isoformat()),
            field("deliveryEndDate", book.delivery_date.isoformat()),
            field("duration", "D"),
            field("loadType", "BL" if book.profile == Profile.BASELOAD else "PL"),
            group(
                "deliveryProfile",
                field("loadDeliveryStartTime", start),
                field("loadDeliveryEndTime", end),
            ),
        )

    def order(self, number: int, event: Event) -> Part:
        order = event.order
        previous = self._order_id(order.replaces_id) if order.replaces_id else None
        return group(
            "OrderReport",
            self._who(number, order),
            group(
                "orderId",
                field("uniqueOrderIdentifier", self._order_id(order.pk)),
                field("previousOrderIdentifier", previous),
            ),
            field("orderType", "LIM"),
            field("orderCondition", CONDITIONS.get(order.type)),
            field("orderStatus", event.status),
            group("orderDuration", field("duration", "SES")),  # no order outlasts its session
            self._where(order.book, event.at),
            _instant("originalEntryTime", order.entered_at),
            self._figures(order, event.quantity, order.book),
            field("actionType", event.action),
        )

    def trade(self, number: int, trade: Trade, order: Order) -> Part:
        """The platform is the other side of every trade."""
        name = field("uniqueTransactionIdentifier", f"{self.platform.eic}-{trade.code}")
        return group(
            "TradeReport",
            self._who(number, order, _party("otherMarketParticipant", self.platform)),
            field("aggressor", "A" if trade.side == order.side else "I"),
            self._where(order.book, trade.traded_at),
            group("uniqueTransactionIdentifier", name),
            field("linkedOrderId", self._order_id(order.pk)),
            self._figures(trade, trade.quantity, order.book),
            field("actionType", "N"),
        )

    def _order_id(self, pk: int) -> str:
        return f"{self.platform.eic}-O{pk:07}"

    def _who(self, number: int, order: Order, other: Part = None) -> Part:
        return [
            field("RecordSeqNumber", number),
            _party("idOfMarketParticipant", self.own),
            group("traderID", field("traderIdForOrganisedMarket", f"U{order.signature.user_id}")),
            other,
            field("tradingCapacity", "P"),  # on its own account
            field("buySellIndicator", "B" if order.side == Side.BUY else "S"),
        ]

    def _where(self, book: OrderBook, at: datetime) -> Part:
        contract = group("contractInfo", self._contract_id(book))
        return [contract, self._marketplace(book), _instant("transactionTime", at)]

    def _figures(self, priced: Order | Trade, megawatts: int, book: OrderBook) -> Part:
        volume = megawatts * book.hours
        return [
            group("priceDetails", field("price", priced.price), field("priceCurrency", CURRENCY)),
            group(
                "notionalAmountDetails",
                field("notionalAmount", abs(priced.price) * volume),
                field("notionalCurrency", CURRENCY),
            ),
            group("quantity", field("value", megawatts), field("unit", "MW")),
            group("totalNotionalContractQuantity", field("value", volume), field("unit", "MWh")),
        ]
