"""The market as every member sees it: prices and quantities, and no names."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, Max, Min, Q, Sum
from django_scopes import scopes_disabled

from portal.access import Actor, Permission
from portal.money import from_cents
from trading.orderbook import queries
from trading.orderbook.models import OrderBook, Side

LEVELS = 10
MAX_LEVELS = 200


@dataclass(frozen=True)
class Level:
    price: Decimal
    quantity: int
    orders: int
    own: int  # the viewer's part of the quantity
    simulated: int
    total: int  # at this price and all better ones


@dataclass(frozen=True)
class Summary:
    book: OrderBook
    bid: Decimal | None
    ask: Decimal | None
    last: Decimal | None
    low: Decimal | None
    high: Decimal | None
    average: Decimal | None  # weighted by quantity
    traded: int

    @property
    def spread(self) -> Decimal | None:
        return None if self.bid is None or self.ask is None else self.ask - self.bid


@scopes_disabled()
def ladder(book: OrderBook, viewer: Actor, most: int = LEVELS) -> tuple[list[Level], list[Level]]:
    """Bids and asks, best first. A role that may not see its orders is not told which they are."""
    viewer_id = viewer.organisation_id if viewer.can(Permission.VIEW_BIDS) else 0
    buys, sells = (
        queries.resting(book, side)
        .order_by("-cents" if side == Side.BUY else "cents")
        .values_list("side", "cents")
        .annotate(
            offered=Sum("left"),
            number=Count("pk"),
            own=Sum("left", filter=Q(organisation=viewer_id), default=0),
            simulated=Sum("left", filter=Q(is_simulated=True), default=0),
        )[:most]
        for side in Side
    )
    # In one statement: with an order entered between two, the book could look crossed.
    rows = list(buys.union(sells, all=True))

    def levels(side: Side) -> list[Level]:
        found, total = [], 0
        for _side, cents, quantity, number, own, simulated in sorted(
            (row for row in rows if row[0] == side), reverse=side == Side.BUY
        ):
            total += quantity
            found.append(Level(from_cents(cents), quantity, number, own, simulated, total))
        return found

    return levels(Side.BUY), levels(Side.SELL)


@scopes_disabled()
def summary(book: OrderBook) -> Summary:
    buy, sell = (queries.resting(book, side).values_list("side", "cents")[:1] for side in Side)
    best = dict(buy.union(sell, all=True))
    last = queries.trades(book).values_list("cents", flat=True).first()
    sums = book.trades.aggregate(
        low=Min("cents"),
        high=Max("cents"),
        traded=Sum("quantity", default=0),
        turnover=queries.turnover(),
    )
    return Summary(
        book=book,
        bid=_price(best.get(Side.BUY)),
        ask=_price(best.get(Side.SELL)),
        last=_price(last),
        low=_price(sums["low"]),
        high=_price(sums["high"]),
        average=queries.average_price(sums["turnover"], sums["traded"]),
        traded=sums["traded"],
    )


def _price(cents: int | None) -> Decimal | None:
    return None if cents is None else from_cents(cents)
