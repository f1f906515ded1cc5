"""Every book matched again from its orders, against its trades, the ledger and the holds."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from participants.collateral.models import Hold
from participants.ledger.models import Account, Entry
from trading.mechanisms import matching
from trading.mechanisms.book import Book
from trading.orderbook import queries
from trading.orderbook.models import Fill, Order, OrderBook
from trading.orderbook.orders.changes import hold_of, owed

Status = Order.Status
TAKEN_OUT = (Status.WITHDRAWN, Status.AMENDED, Status.REMOVED)
Deal = tuple[Any, Any, int, int]  # the incoming order, the resting order, cents and contracts


def differing_books() -> Iterator[str]:
    for book in queries.books().order_by("pk").iterator():
        orders = list(Order.objects.filter(book=book).select_related("signature"))
        fills = list(Fill.objects.filter(trade__book=book).select_related("trade", "order"))
        for difference in (
            *_replay(book, orders, fills),
            *_check_orders(book, orders),
            *_check_ledger(book, fills),
        ):
            yield f"{book.reference}: {difference}"


def _replay(book: OrderBook, orders: list[Order], fills: list[Fill]) -> Iterator[str]:
    steps: list[tuple[int, Any]] = [(order.sequence, order) for order in orders]
    steps += [(order.withdrawal_sequence, order) for order in orders if order.withdrawal_sequence]
    steps.sort(key=lambda step: step[0])
    if [sequence for sequence, _order in steps] != list(range(1, book.sequence + 1)):
        yield "its entries and withdrawals are not numbered without a gap."
    replayed, deals = Book(), []
    left: dict[Any, int] = {}
    statuses: dict[Any, str] = {}
    for sequence, order in steps:
        if sequence != order.sequence:
            if order.pk in left and replayed.cancel(order.pk):
                statuses[order.pk] = order.status if order.status in TAKEN_OUT else Status.WITHDRAWN
            continue
        terms = order.side, order.cents, order.quantity, order.type
        result = replayed.submit(matching.Order(order.pk, order.organisation_id, *terms))
        left[order.pk], statuses[order.pk] = result.left, result.status
        for resting, quantity in result.fills:
            deals.append((order.pk, resting.id, resting.price, quantity))
            left[resting.id] -= quantity
            if not left[resting.id]:
                statuses[resting.id] = Status.FILLED
    if deals != _stored_deals(book, fills):
        yield "its trades do not follow from its orders."
    stays = Status.EXPIRED if book.session.is_finished else Status.OPEN
    for order in orders:
        status = stays if statuses[order.pk] == "resting" else statuses[order.pk]
        if (order.left, order.status) != (left[order.pk], status):
            yield f"order {order.pk} does not stand as matching leaves it."


def _stored_deals(book: OrderBook, fills: list[Fill]) -> list[Deal]:
    order_of = {(fill.trade_id, fill.side == fill.trade.side): fill.order_id for fill in fills}
    return [
        (order_of.get((each.pk, True)), order_of.get((each.pk, False)), each.cents, each.quantity)
        for each in book.trades.order_by("pk")
    ]


def _check_orders(book: OrderBook, orders: list[Order]) -> Iterator[str]:
    session = book.session
    expected: defaultdict[int, Decimal] = defaultdict(Decimal)
    for order in orders:
        signed_for = order.signature.session_id, order.signature.organisation_id
        if signed_for != (session.pk, order.organisation_id):
            yield f"order {order.pk} has no signature for its session."
        if not session.opens_at <= order.entered_at <= session.closes_at:
            yield f"order {order.pk} was entered outside its session."
        if amount := hold_of(order, book.hours):
            expected[order.organisation_id] += amount
    held = Hold.objects.filter(reference=book.reference).exclude(amount=0)
    if dict(held.values_list("organisation", "amount")) != expected:
        yield "the credit held does not follow from its open orders."


def _check_ledger(book: OrderBook, fills: list[Fill]) -> Iterator[str]:
    entries = Entry.objects.filter(
        reference__in={fill.trade.code for fill in fills}, key__startswith="trade:"
    )
    booked = {
        each.key: (each.organisation_id, each.debit, each.credit, each.amount, each.value_date)
        for each in entries
    }
    for fill in fills:
        amount, owner = owed(fill.order.side, fill.trade, book.hours), fill.order.organisation_id
        accounts = (Account.UNBILLED, Account.CLEARING)[:: 1 if amount > 0 else -1]
        entry = (owner, *accounts, abs(amount), book.delivery_date) if amount else None
        if (fill.amount, fill.organisation_id) != (amount, owner):
            yield f"a side of trade {fill.trade} does not follow from the trade."
        if booked.get(fill.ledger_key) != entry:
            yield f"the ledger does not hold a side of trade {fill.trade}."
