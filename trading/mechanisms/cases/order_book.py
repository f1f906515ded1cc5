"""The JSON form of one product's orders, and of the trades and the book that they leave.

Whether an id is valid depends on the orders before it, so reading a case also plays it.
"""

from typing import Any, cast

from auctions.mechanisms.cases import Mechanism
from auctions.mechanisms.cases.clocks import replayed
from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.exact import from_cents
from trading.mechanisms.book import Book
from trading.mechanisms.matching import ORDER_TYPES, SIDES, Key, Match, Order, OrderType, Side

Played = tuple[Book, dict[Key, Match]]


def read(node: Node) -> Played:
    book, matches = Book(), {}
    for element in node.fields("orders")["orders"].elements():
        if "cancel" in element.members():
            target = element.fields("cancel")["cancel"]
            key = target.name()
            with target.blamed():
                book.cancel(key)
            continue
        fields = element.fields("id", "participant", "side", "price", "quantity", "type")
        order = Order(
            fields["id"].name(),
            fields["participant"].name(),
            cast(Side, fields["side"].choice(SIDES)),
            fields["price"].cents(signed=True),
            fields["quantity"].integer(least=1),
            cast(OrderType, fields["type"].choice(ORDER_TYPES)),
        )
        with fields["id"].blamed():
            matches[order.id] = book.submit(order)
    return book, matches


def write(_: Played, played: Played) -> dict[str, Any]:
    book, matches = played
    trades = [
        {
            "incoming": key,
            "resting": resting.id,
            "price": str(from_cents(resting.price)),
            "quantity": quantity,
        }
        for key, result in matches.items()
        for resting, quantity in result.fills
    ]
    return {"trades": trades, "resting": book.resting()}


MECHANISM = Mechanism(read, replayed, write)
