from django.urls import path

from trading.orderbook.api import markets, orders
from trading.orderbook.views import desk, lists, sessions, ticket

MARKET = "order-book/markets/<slug:market>/"
SESSION = "order-book/sessions/<int:pk>/"
PRODUCT = f"{MARKET}products/<slug:day>/<slug:profile>/"
API = "api/v1/"

urlpatterns = [
    path("order-book/", desk.Entrance.as_view(), name="order-book"),
    path("order-book/new/", sessions.VenueNew.as_view(), name="order-book-new"),
    path("order-book/markets/", lists.VenueList.as_view(), name="order-book-markets"),
    path(MARKET, desk.Desk.as_view(), name="trading-desk"),
    path(f"{MARKET}live/", desk.Live.as_view(), name="trading-desk-live"),
    path(f"{MARKET}timetable/", sessions.Timetable.as_view(), name="order-book-timetable"),
    path(f"{MARKET}withdraw-all/", ticket.WithdrawAll.as_view(), name="book-withdraw-all"),
    path("order-book/sessions/", lists.SessionList.as_view(), name="trading-sessions"),
    path(SESSION, sessions.SessionDetail.as_view(), name="trading-session"),
    path(f"{SESSION}sign/", sessions.Sign.as_view(), name="trading-session-sign"),
    path(f"{SESSION}end/", sessions.SessionEnd.as_view(), name="trading-session-end"),
    path("order-book/tickets/<int:pk>/", ticket.Ticket.as_view(), name="book-ticket"),
    path("order-book/tickets/<int:pk>/<int:order>/", ticket.Amendment.as_view(), name="book-amend"),
    path("order-book/orders/", lists.OrderList.as_view(), name="book-orders"),
    path("order-book/orders/<int:pk>/withdraw/", ticket.Withdraw.as_view(), name="book-withdraw"),
    path("order-book/trades/", lists.FillList.as_view(), name="book-trades"),
    path("order-book/positions/", lists.PositionList.as_view(), name="book-positions"),
    path(f"{API}order-book/markets/", markets.VenueList.as_view(), name="api-order-books"),
    path(f"{API}{MARKET}", markets.VenueDetail.as_view(), name="api-order-book"),
    path(f"{API}{MARKET}withdraw-all/", orders.WithdrawAll.as_view(), name="api-book-withdraw-all"),
    path(f"{API}{PRODUCT}", markets.Depth.as_view(), name="api-book-depth"),
    path(f"{API}{PRODUCT}trades/", markets.AnonymousTrades.as_view(), name="api-book-tape"),
    path(f"{API}order-book/sessions/", markets.SessionList.as_view(), name="api-trading-sessions"),
    path(f"{API}{SESSION}", markets.SessionDetail.as_view(), name="api-trading-session"),
    path(f"{API}{SESSION}end/", markets.SessionEnd.as_view(), name="api-trading-session-end"),
    path(
        f"{API}{SESSION}challenge/",
        markets.SessionChallenge.as_view(),
        name="api-session-challenge",
    ),
    path(
        f"{API}{SESSION}signature/",
        markets.SessionSignature.as_view(),
        name="api-session-signature",
    ),
    path(
        f"{API}{SESSION}confirmation/",
        markets.SessionConfirmation.as_view(),
        name="api-trade-confirmation",
    ),
    path(f"{API}order-book/orders/", orders.OrderList.as_view(), name="api-book-orders"),
    path(f"{API}order-book/orders/<int:pk>/", orders.OrderDetail.as_view(), name="api-book-order"),
    path(f"{API}order-book/trades/", orders.FillList.as_view(), name="api-book-trades"),
    path(f"{API}order-book/positions/", orders.Positions.as_view(), name="api-book-positions"),
]
