from datetime import date
from decimal import Decimal

from portal.markets.operations import create_market
from trading.orderbook import queries, signing, venues
from trading.orderbook.models import Order, Signature
from trading.orderbook.orders.entry import submit_order

TUESDAY = date(2027, 1, 12)  # the tests start on the Monday before, at 10:00 local time


class Floor:
    """A market whose session is open from 08:00 to 17:00, and Tuesday's baseload book."""

    def __init__(self, world, **settings):
        self.world = world
        market = create_market(actor=world.admin, code="daily", name="Daily power")
        self.venue = venues.create_venue(actor=world.admin, market=market, **settings)

    @property
    def session(self):
        return queries.current_session(self.venue)

    @property
    def book(self):
        return self.session.books.first()

    def trader(self, name="Trader", **options):
        return self.sign(self.world.bidder(name, **options))

    def sign(self, actor):
        signing.record(actor, self.session, Signature.Method.PASSWORD)
        return actor

    def order(self, actor, side, price, quantity, kind="gtc", book=None):
        terms = {"side": side, "price": Decimal(price), "quantity": quantity, "type": kind}
        return submit_order(actor=actor, book=book or self.book, **terms)

    def close(self):
        session = self.session
        self.world.clock.run(session.closes_at)
        session.refresh_from_db()
        return session

    def resting(self):
        return dict(Order.objects.filter(status="open").values_list("pk", "left"))


def body(side="buy", price="50.00", quantity=10, **changes):
    product = {"market": "daily", "profile": "baseload", "delivery_date": TUESDAY}
    return product | {"side": side, "price": price, "quantity": quantity} | changes
