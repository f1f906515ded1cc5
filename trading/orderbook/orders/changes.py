"""What one step does to a book: its orders, trades, ledger entries and holds."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from participants.collateral import credit
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation
from portal import formats
from portal.money import ZERO
from trading.mechanisms import products
from trading.orderbook.models import Fill, Order, OrderBook, Side, Trade

BATCH = 500


def hold_of(order: Order, hours: int) -> Decimal:
    if order.status != Order.Status.OPEN:
        return ZERO
    side: Any = order.side
    return products.hold(side, order.cents, order.left, hours, order.tax_rate)


def owed(side: str, trade: Trade, hours: int) -> Decimal:
    value = products.value(trade.cents, trade.quantity, hours)
    return value if side == Side.BUY else ZERO - value


class Changes:
    """The caller has the book's lock and those of all the accounts touched, and no scope."""

    def __init__(self, book: OrderBook, now: datetime) -> None:
        self.book, self.now = book, now
        self._changed: list[Order] = []
        self._trades: list[tuple[Trade, Order, Order]] = []
        self._held: defaultdict[Organisation, Decimal] = defaultdict(Decimal)

    def withdraw(self, orders: Iterable[Order], status: str) -> None:
        for order in orders:
            order.status, order.withdrawal_sequence = status, self._next()
            self._settle(order)
            self._changed.append(order)

    def enter(self, order: Order, fills: Iterable[tuple[Order, int]]) -> None:
        order.sequence, order.entered_at = self._next(), self.now
        self._settle(order)
        order.save()
        for resting, quantity in fills:
            resting.left -= quantity
            if not resting.left:
                resting.status = Order.Status.FILLED
            self._settle(resting)
            self._changed.append(resting)
            trade = Trade(
                book=self.book,
                side=order.side,
                cents=resting.cents,
                quantity=quantity,
                is_simulated=order.is_simulated or resting.is_simulated,
                traded_at=self.now,
            )
            self._trades.append((trade, order, resting))

    def save(self) -> None:
        fields = ["status", "left", "held", "withdrawal_sequence", "ended_at"]
        if self._changed:
            Order.objects.bulk_update(self._changed, fields, BATCH)
        if self._trades:
            self._book_trades()
        for organisation, change in self._held.items():
            if change:
                self._move_hold(organisation, change)
        self.book.save(update_fields=["sequence"])

    def _next(self) -> int:
        self.book.sequence += 1
        return self.book.sequence

    def _settle(self, order: Order) -> None:
        before, order.held = order.held, hold_of(order, self.book.hours)
        self._held[order.organisation] += order.held - before
        if order.status != Order.Status.OPEN:
            order.ended_at = self.now

    def _move_hold(self, organisation: Organisation, change: Decimal) -> None:
        # One running sum for each book: adding up the orders would cost more as the book grows.
        earlier = credit.holds(organisation).filter(reference=self.book.reference).first()
        credit.hold(
            holder=organisation,
            reference=self.book.reference,
            amount=change + (earlier.amount if earlier else ZERO),
            currency=credit.CURRENCY,
            link=self.book.get_absolute_url(),
        )

    def _book_trades(self) -> None:
        Trade.objects.bulk_create(trade for trade, _incoming, _resting in self._trades)
        fills = Fill.objects.bulk_create(
            Fill(
                organisation_id=order.organisation_id,
                trade=trade,
                order=order,
                side=order.side,
                amount=owed(order.side, trade, self.book.hours),
            )
            for trade, *orders in self._trades
            for order in orders
        )
        if entries := [self._entry(fill) for fill in fills if fill.amount]:
            ledger.post(*entries)

    def _entry(self, fill: Fill) -> Entry:
        trade, pays = fill.trade, fill.amount > 0
        bought = _("Bought %(mw)s MW %(product)s at %(price)s EUR/MWh")
        sold = _("Sold %(mw)s MW %(product)s at %(price)s EUR/MWh")
        facts = {"mw": trade.quantity, "product": self.book, "price": formats.price(trade.cents)}
        return ledger.entry(
            fill.organisation_id,
            abs(fill.amount),
            fill.currency,
            debit=Account.UNBILLED if pays else Account.CLEARING,
            credit=Account.CLEARING if pays else Account.UNBILLED,
            key=fill.ledger_key,
            value_date=self.book.delivery_date,
            description=(bought if fill.side == Side.BUY else sold) % facts,
            reference=trade.code,
            link=self.book.session.get_absolute_url(),
            details={"volume": trade.volume, "unit": "MWh"},
        )
