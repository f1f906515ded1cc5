from tests.routes import BIDDERS, FOLLOWERS, MEMBERS, OUTSIDERS, PLATFORM, Route
from tests.trading.orderbook.support import Floor


def prepare(scene):
    scene.floor = Floor(scene.world)
    scene.book_order = scene.floor.order(scene.floor.sign(scene.trader), "sell", "61.00", 3)


def market(scene):
    return [scene.floor.venue.market.code]


def session(scene):
    return [scene.book_order.book.session_id]


def book(scene):
    return [scene.book_order.book_id]


def product(scene):
    return [*market(scene), scene.book_order.book.delivery_date.isoformat(), "baseload"]


def order(scene):
    return [scene.book_order.pk]


ROUTES = [
    Route("order-book", "GET", MEMBERS),
    Route("order-book-new", "GET POST", PLATFORM),
    Route("order-book-markets", "GET", MEMBERS),
    Route("order-book-timetable", "GET POST", PLATFORM, market),
    Route("trading-desk", "GET", MEMBERS, market),
    Route("trading-desk-live", "GET", MEMBERS, market),
    Route("trading-session-sign", "GET POST", BIDDERS, session),
    Route("trading-session-end", "GET POST", PLATFORM, session),
    Route("book-ticket", "GET POST", BIDDERS, book),
    Route("book-amend", "GET POST", BIDDERS, lambda scene: book(scene) + order(scene), OUTSIDERS),
    Route("book-withdraw", "POST", BIDDERS, order, OUTSIDERS),
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}trading-sessions", "GET", MEMBERS),
            Route(f"{api}trading-session", "GET", MEMBERS, session),
            Route(f"{api}book-withdraw-all", "POST", BIDDERS, market),
            Route(f"{api}book-orders", "GET", FOLLOWERS),
            Route(f"{api}book-trades", "GET", FOLLOWERS),
            Route(f"{api}book-positions", "GET", FOLLOWERS | PLATFORM),
        )
    ),
    Route("api-order-books", "GET", MEMBERS),
    Route("api-order-books", "POST", PLATFORM),
    Route("api-order-book", "GET", MEMBERS, market),
    Route("api-order-book", "PATCH", PLATFORM, market),
    Route("api-book-depth", "GET", MEMBERS, product),
    Route("api-book-tape", "GET", MEMBERS, product),
    Route("api-trading-session-end", "POST", PLATFORM, session),
    Route("api-session-challenge", "GET", BIDDERS, session),
    Route("api-session-signature", "GET POST", BIDDERS, session),
    Route("api-trade-confirmation", "GET", FOLLOWERS, session),
    Route("api-book-orders", "POST", BIDDERS),
    Route("api-book-order", "GET", FOLLOWERS, order, OUTSIDERS),
    Route("api-book-order", "PUT DELETE", BIDDERS, order, OUTSIDERS),
]
