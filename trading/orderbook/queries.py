from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import BigIntegerField, F, Q, QuerySet, Sum
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit
from portal import formats, time
from portal.errors import Conflict, Invalid
from portal.money import from_cents, rounded
from portal.web.lists import DayFilter, choice_filter
from trading.orderbook.models import (
    Fill,
    Order,
    OrderBook,
    Profile,
    Side,
    Signature,
    Trade,
    TradingSession,
    Venue,
    product_name,
)


def venues() -> QuerySet[Venue]:
    return Venue.objects.select_related("market").order_by("pk")


def sessions() -> QuerySet[TradingSession]:
    return TradingSession.objects.select_related("venue__market").order_by("-pk")


def current_session(venue: Venue) -> TradingSession | None:
    """The one that is open, or else the next."""
    return sessions().filter(venue=venue, status__in=TradingSession.UNFINISHED).first()


def books() -> QuerySet[OrderBook]:
    return OrderBook.objects.select_related("session__venue__market")


def find_book(market: str, profile: str, delivery_date: date) -> OrderBook:
    """The product's book in the market's current session, or a refusal that names the products."""
    listed = list(
        books().filter(
            session__venue__market__code=market, session__status__in=TradingSession.UNFINISHED
        )
    )
    if not listed:
        if codes := list(venues().values_list("market__code", flat=True)):
            if market in codes:
                raise Conflict(_("This market has no session planned."), code="session_not_open")
            raise Invalid.at("market", _("The market must be one of: %s.") % ", ".join(codes))
        raise Invalid.at("market", _("No market has an order book."))
    on_the_day = {book.profile: book for book in listed if book.delivery_date == delivery_date}
    if not on_the_day:
        message = _("This session trades delivery from %(first)s to %(last)s.")
        ends = {"first": listed[0].delivery_date, "last": listed[-1].delivery_date}
        raise Invalid.at("delivery_date", message % ends, code="no_product")
    if profile not in on_the_day:
        message = _("%s has baseload only: peakload runs from Monday to Friday.")
        raise Invalid.at("profile", message % formats.day(delivery_date), code="no_product")
    return on_the_day[profile]


def resting(book: OrderBook, side: str) -> QuerySet[Order]:
    """One side of a book in priority order, which is that of its index."""
    found = Order.objects.filter(book=book, side=side, status=Order.Status.OPEN)
    return found.order_by("-cents" if side == Side.BUY else "cents", "sequence")


def orders() -> QuerySet[Order]:
    found = Order.objects.select_related("book__session__venue__market", "signature__user")
    return found.order_by("-pk")


def trades(book: OrderBook) -> QuerySet[Trade]:
    return book.trades.order_by("-pk")


def fills() -> QuerySet[Fill]:
    found = Fill.objects.select_related("trade__book__session__venue__market", "organisation")
    return found.order_by("-pk")


def signatures(session: TradingSession) -> QuerySet[Signature]:
    found = Signature.objects.filter(session=session).select_related("user", "organisation")
    return found.order_by("pk")


def exposures(references: Collection[str]) -> list[credit.Exposure]:
    days = OrderBook.objects.filter(reference__in=references).values_list("delivery_date")
    return [credit.Exposure(time.now(), day) for (day,) in days]


def turnover(prefix: str = "", where: Q | None = None) -> Sum:
    """Cents × contracts over trades, which can be more than a 32-bit column holds."""
    cents = Cast(f"{prefix}cents", BigIntegerField())
    return Sum(cents * F(f"{prefix}quantity"), filter=where, default=0)


def average_price(cents: int, quantity: int) -> Decimal | None:
    return rounded(from_cents(cents) / quantity) if quantity else None


@dataclass(frozen=True)
class Position:
    """What a participant has traded of one product, in MW."""

    participant: str
    market: str
    delivery_date: date
    profile: str
    hours: int
    bought: int
    sold: int
    bought_cents: int
    sold_cents: int
    owed: Decimal  # by the participant, without tax; below zero, to it

    currency = credit.CURRENCY

    @property
    def product(self) -> str:
        return product_name(self.profile, self.delivery_date)

    @property
    def net(self) -> int:
        return self.bought - self.sold

    @property
    def net_volume(self) -> int:
        return self.net * self.hours

    @property
    def buy_price(self) -> Decimal | None:
        return average_price(self.bought_cents, self.bought)

    @property
    def sell_price(self) -> Decimal | None:
        return average_price(self.sold_cents, self.sold)


def positions(found: QuerySet[Fill]) -> list[Position]:
    buys, sells = Q(side=Side.BUY), Q(side=Side.SELL)
    rows: Any = found.values(
        "organisation",
        participant=F("organisation__name"),
        market=F("trade__book__session__venue__market__code"),
        delivery_date=F("trade__book__delivery_date"),
        profile=F("trade__book__profile"),
        hours=F("trade__book__hours"),
    ).annotate(
        bought=Sum("trade__quantity", filter=buys, default=0),
        sold=Sum("trade__quantity", filter=sells, default=0),
        bought_cents=turnover("trade__", buys),
        sold_cents=turnover("trade__", sells),
        owed=Sum("amount"),
    )
    return [
        Position(**{name: value for name, value in row.items() if name != "organisation"})
        for row in rows.order_by("-delivery_date", "market", "profile", "participant")
    ]


def _market(field: str) -> django_filters.ChoiceFilter:
    def choices() -> list[tuple[str, str]]:
        return list(venues().values_list("market__code", "market__name"))

    return choice_filter(f"{field}__market__code", _("Market"), choices)


class SessionFilters(django_filters.FilterSet):
    market = _market("venue")
    status = choice_filter("status", _("Status"), TradingSession.Status.choices)
    since = DayFilter("trading_date", "gte", label=_("From"))
    until = DayFilter("trading_date", "lte", label=_("To"))


class OrderFilters(django_filters.FilterSet):
    market = _market("book__session__venue")
    status = choice_filter("status", _("Status"), Order.Status.choices)
    side = choice_filter("side", _("Side"), Side.choices)
    profile = choice_filter("book__profile", _("Profile"), Profile.choices)
    since = DayFilter("book__delivery_date", "gte", label=_("Delivery from"))
    until = DayFilter("book__delivery_date", "lte", label=_("Delivery to"))


class PositionFilters(django_filters.FilterSet):
    market = _market("trade__book__session__venue")
    profile = choice_filter("trade__book__profile", _("Profile"), Profile.choices)
    since = DayFilter("trade__book__delivery_date", "gte", label=_("Delivery from"))
    until = DayFilter("trade__book__delivery_date", "lte", label=_("Delivery to"))


class FillFilters(PositionFilters):
    side = choice_filter("side", _("Side"), Side.choices)
