from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.access import Audience, Permission
from portal.web.lists import (
    Action,
    CodeColumn,
    ListPage,
    MoneyColumn,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from trading.orderbook import queries
from trading.orderbook.models import Fill, Order, TradingSession, Venue


class PriceColumn(NumberColumn):
    def render(self, value: Any) -> str:
        return formats.money(value)


class NameColumn(tables.Column):
    def value(self, value: object) -> str:
        return str(value)


class VenueTable(Table):
    market = NameColumn(_("Market"), linkify=lambda record: record.get_absolute_url())
    weekdays = tables.Column(_("Trading days"))
    opens = tables.Column(_("Hours"))
    is_running = tables.Column(_("Timetable"))

    def render_weekdays(self, record: Venue) -> str:
        return ", ".join(str(WEEKDAYS_ABBR[day - 1]) for day in sorted(set(record.weekdays)))

    def render_opens(self, record: Venue) -> str:
        return f"{record.opens:%H:%M}–{record.closes:%H:%M}, {record.market.time_zone}"

    def render_is_running(self, value: bool) -> str:
        return str(_("Running") if value else _("Stopped"))


class SessionTable(Table):
    code = CodeColumn(_("Session"), linkify=True)
    venue = NameColumn(_("Market"))
    opens_at = WhenColumn(_("Opens"))
    closes_at = WhenColumn(_("Closes"))
    status = StatusColumn(_("Status"))


class OrderTable(Table):
    id = tables.Column(_("Order"))
    entered_at = WhenColumn(_("Entered"))
    book = NameColumn(_("Product"), linkify=lambda record: record.book.session.get_absolute_url())
    side = tables.Column(_("Side"))
    type = tables.Column(_("Type"))
    price = PriceColumn(_("EUR/MWh"))
    quantity = NumberColumn(_("MW"))
    traded = NumberColumn(_("Traded (MW)"))
    status = StatusColumn(_("Status"))
    user = tables.Column(_("User"), accessor="signature__user__email")


class FillTable(Table):
    code = CodeColumn(
        _("Trade"),
        accessor="trade__code",
        linkify=lambda record: record.trade.book.session.get_absolute_url(),
    )
    traded_at = WhenColumn(_("Time"), accessor="trade__traded_at")
    product = NameColumn(_("Product"), accessor="trade__book")
    side = tables.Column(_("Side"))
    price = PriceColumn(_("EUR/MWh"), accessor="trade__price")
    quantity = NumberColumn(_("MW"), accessor="trade__quantity")
    volume = NumberColumn(_("MWh"), accessor="trade__volume")
    amount = MoneyColumn(_("You owe, without VAT"))
    order_id = NumberColumn(_("Order"))

    def render_order_id(self, value: int) -> str:
        return str(value)


class PositionTable(Table):
    participant = tables.Column(_("Participant"))
    market = CodeColumn(_("Market"))
    product = tables.Column(_("Product"))
    bought = NumberColumn(_("Bought (MW)"))
    buy_price = PriceColumn(_("At (EUR/MWh)"))
    sold = NumberColumn(_("Sold (MW)"))
    sell_price = PriceColumn(_("At (EUR/MWh)"))
    net = NumberColumn(_("Net (MW)"))
    net_volume = NumberColumn(_("Net (MWh)"))
    owed = MoneyColumn(_("Owes, without VAT"))


class _Tab(ListPage):
    template_name = "trading/orderbook/list.html"


class VenueList(_Tab):
    access = Audience.MEMBER
    title = _("Order book")
    lead = _("Markets in which daily baseload and peakload products trade continuously.")
    table_class = VenueTable
    empty_text = _("No market has an order book yet.")

    def rows(self) -> QuerySet[Venue]:
        return queries.venues()

    def actions(self) -> list[Action]:
        may_add = self.actor.can(Permission.MANAGE_MARKETS)
        return [Action(_("New order book"), reverse("order-book-new"))] if may_add else []


class SessionList(_Tab):
    access = Audience.MEMBER
    title = _("Trading sessions")
    lead = _("Each session's page has its prices and your signed confirmation.")
    table_class = SessionTable
    filterset_class = queries.SessionFilters
    empty_text = _("No session has been planned.")

    def rows(self) -> QuerySet[TradingSession]:
        return queries.sessions()


class OrderList(_Tab):
    access = Permission.VIEW_BIDS
    title = _("Orders")
    table_class = OrderTable
    filterset_class = queries.OrderFilters
    empty_text = _("You have entered no order. Enter one under Trade.")

    def rows(self) -> QuerySet[Order]:
        return queries.orders()


class FillList(_Tab):
    access = Permission.VIEW_BIDS
    title = _("Trades")
    lead = _("The platform is your counterparty. An amount below zero is owed to you.")
    table_class = FillTable
    filterset_class = queries.FillFilters
    empty_text = _("None of your orders has traded yet.")

    def rows(self) -> QuerySet[Fill]:
        return queries.fills()


class PositionList(_Tab):
    access = Permission.VIEW_ACCOUNTS
    title = _("Positions")
    lead = _("What is bought and sold of each product, over all sessions, at average prices.")
    table_class = PositionTable
    filterset_class = queries.PositionFilters
    platform_columns = ("participant",)
    empty_text = _("Nothing has been traded yet.")

    def rows(self) -> QuerySet[Fill]:
        return queries.fills()

    def records(self, rows: Any) -> Any:
        return queries.positions(rows)
