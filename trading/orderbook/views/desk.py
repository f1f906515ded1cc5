"""The trading page. It asks every second whether anything has changed."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRefresh

from participants.collateral import credit
from participants.organisations import eligibility
from portal import time
from portal.access import Audience, Permission
from portal.errors import Forbidden
from portal.web.pages import Page
from trading.orderbook import charts, depth, queries, signing
from trading.orderbook.models import Order, OrderBook, TradingSession
from trading.orderbook.views.forms import TicketForm

CHART_TRADES = 200
TAPE_TRADES = 6
OWN_TRADES = 10
OWN_ORDERS = 50


class Entrance(Page):
    """The menu's entry: straight to the market, if there is only one."""

    access = Audience.MEMBER

    def get(self, request: Any, **kwargs: Any) -> Any:
        found = list(queries.venues()[:2])
        return redirect(found[0] if len(found) == 1 else "order-book-markets")


class Desk(Page):
    access = Audience.MEMBER
    template_name = "trading/orderbook/desk.html"

    def load(self) -> None:
        self.venue = get_object_or_404(queries.venues(), market__code=self.kwargs["market"])
        self.title = self.venue.market.name
        self.session = queries.current_session(self.venue)
        self.books = list(self.session.books.all()) if self.session else []
        self.now = time.now()
        self.is_open = bool(self.session and self.session.is_open(self.now))
        asked = self.request.GET.get("product")
        self.book = next(
            (book for book in self.books if book.product == asked), next(iter(self.books), None)
        )

    @property
    def stage(self) -> str:
        return f"{self.session.pk}-{self.is_open:d}" if self.session else ""

    @property
    def version(self) -> str:
        """It also changes each minute, since the credit limit moves without the books."""
        return f"{sum(book.sequence for book in self.books)}-{self.now:%H%M}"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = {"view": self, "venue": self.venue, "session": self.session, "book": self.book}
        if self.session and self.book:
            context |= self.market(self.book) | self.access_to(self.session)
        return context

    def access_to(self, session: TradingSession) -> dict[str, Any]:
        if not self.actor.can(Permission.BID):
            return {}
        try:
            eligibility.require_eligible(self.actor.organisation, self.venue.market, self.venue)
        except Forbidden as refusal:
            return {"obstacle": refusal.message}
        return {"signature": signing.signature_of(self.actor, session), "form": TicketForm()}

    def market(self, book: OrderBook) -> dict[str, Any]:
        bids, asks = depth.ladder(book, self.actor)
        summaries = [depth.summary(each) for each in self.books]
        trades = list(queries.trades(book)[:CHART_TRADES])
        context: dict[str, Any] = {
            "summaries": summaries,
            "summary": summaries[self.books.index(book)],
            "bids": bids,
            "asks": asks[::-1],
            "largest": max((level.quantity for level in (*bids, *asks)), default=1),
        }
        own: dict[int, str] = {}
        if self.actor.can(Permission.VIEW_BIDS):
            context |= self.own(book)
            own = dict(queries.fills().filter(trade__in=trades).values_list("trade", "side"))
        context["tape"] = [(trade, own.get(trade.pk)) for trade in trades[:TAPE_TRADES]]
        context["has_own_trades"] = bool(own)
        if trades:
            zone = self.venue.market.zone
            context["chart"] = charts.price_chart(trades[::-1], own, zone)
        return context

    def own(self, book: OrderBook) -> dict[str, Any]:
        resting = queries.orders().filter(book__in=self.books, status=Order.Status.OPEN)
        traded = queries.fills().filter(
            trade__book__session__venue=self.venue,
            trade__book__delivery_date__gte=self.books[0].delivery_date,
        )
        exposure = credit.Exposure(self.now, book.delivery_date)
        return {
            "orders": resting[:OWN_ORDERS],
            "order_count": resting.count(),
            "fills": traded.filter(trade__book__in=self.books)[:OWN_TRADES],
            "positions": sorted(queries.positions(traded), key=lambda each: each.delivery_date),
            "credit": credit.position(self.actor.organisation, at=self.now, securing=exposure),
        }


class Live(Desk):
    """All that moves on the page but the ticket, or 204 if the page is up to date."""

    template_name = "trading/orderbook/live.html"

    def get(self, request: Any, **kwargs: Any) -> Any:
        if request.GET.get("stage", self.stage) != self.stage:
            return HttpResponseClientRefresh()
        if request.GET.get("version") == self.version or not self.book:
            return HttpResponse(status=204)
        context = {"view": self, "venue": self.venue, "session": self.session, "book": self.book}
        return self.render_to_response(context | self.market(self.book))
