"""Matching one order against a book, wherever that book is kept (GME MPEG Technical Rule 18).

`match` changes nothing: it says what to write. With the book in a database, under the product's
lock:

    rows = the other side's open orders, the participant's own included, best price first
           (lowest for a buy, highest for a sell), then earliest, read lazily
    result = match(order, (Resting(row.pk, row.owner, row.cents, row.left) for row in rows))
    for resting, quantity in result.fills:
        record a trade at resting.price, and take quantity off the order resting.id
    if result.status == "resting":
        keep the order in the book, with result.left

To amend, withdraw the old order and match the new one in the same transaction.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from portal.errors import Invalid

Side = Literal["buy", "sell"]
OrderType = Literal["gtc", "ioc", "fok"]
"""Valid till cancelled, immediate or cancel, fill or kill."""
Status = Literal["filled", "resting", "cancelled", "killed", "self_match"]
"""What became of the order's rest: there is none; it stays in the book; it was immediate or cancel;
it was fill or kill, and nothing traded; it reached the participant's own order and is cancelled."""
Key = int | str

SIDES: tuple[Side, ...] = get_args(Side)
ORDER_TYPES: tuple[OrderType, ...] = get_args(OrderType)


class Order(NamedTuple):
    id: Key
    """`match` ignores it, so an order need not be stored first."""
    participant: Key
    side: Side
    price: int
    """Cents for each MWh; may be negative."""
    quantity: int
    """Contracts of 1 MW."""
    type: OrderType = "gtc"


@dataclass(slots=True, eq=False)
class Resting:
    id: Key
    participant: Key
    price: int
    left: int
    """The contracts still open: 1 or more."""


@dataclass(slots=True)
class Match:
    fills: list[tuple[Resting, int]]
    """Each resting order that trades, at its own price, with the contracts traded."""
    left: int
    """The incoming order's contracts that did not trade."""
    status: Status


def match(order: Order, opposite: Iterable[Resting]) -> Match:
    """Trade `order` against the other side, which comes in priority order.

    It reads the orders that it would trade with, and at most one more.
    """
    _, participant, side, limit, left, kind = order
    if left < 1 or side not in SIDES or kind not in ORDER_TYPES:
        raise _refusal(order)
    buying = side == "buy"
    status: Status = "resting" if kind == "gtc" else "cancelled"
    fills = []
    for resting in opposite:
        if resting.price > limit if buying else resting.price < limit:
            break
        if resting.participant == participant:
            status = "self_match"
            break
        if resting.left >= left:
            fills.append((resting, left))
            return Match(fills, 0, "filled")
        fills.append((resting, resting.left))
        left -= resting.left
    if kind == "fok":
        return Match([], order.quantity, "killed")
    return Match(fills, left, status)


def _refusal(order: Order) -> Invalid:
    if order.side not in SIDES:
        return Invalid.at("side", "The side must be buy or sell.")
    if order.type not in ORDER_TYPES:
        return Invalid.at("type", f"The type must be one of {', '.join(ORDER_TYPES)}.")
    message = f"The quantity must be 1 contract or more, not {order.quantity:,}."
    return Invalid.at("quantity", message, code="out_of_range")
