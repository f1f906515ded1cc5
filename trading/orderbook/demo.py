"""A market that trades around the clock, in which the simulated rivals keep quoting."""

import random
from collections.abc import Sequence
from contextlib import suppress
from datetime import time as clock_time
from datetime import timedelta

from participants import demo as companies
from participants.organisations.models import Membership
from portal import time
from portal.demo.dataset import Demo
from portal.errors import Refusal
from portal.jobs.queue import enqueue
from portal.markets.models import Market
from portal.markets.operations import create_market
from portal.money import from_cents
from trading.orderbook import queries, sessions, signing, venues
from trading.orderbook.models import Order, OrderBook, Profile, Side, Signature, TradingSession
from trading.orderbook.orders.entry import submit_order

MARKET = "daily-power"
QUOTES = 5  # on each side of each book
REACH = 300  # cents from a product's usual price, beyond which the rivals do not trade


def found(demo: Demo) -> None:
    create_market(actor=demo.admin, code=MARKET, name="Daily power")


def history(demo: Demo) -> None:
    """Yesterday the first bidder bought from one rival."""
    with time.frozen(demo.now - timedelta(hours=25)):
        venues.create_venue(
            actor=demo.admin,
            market=Market.objects.get(code=MARKET),
            opens=clock_time(0),
            closes=clock_time(0),
            weekdays=[1, 2, 3, 4, 5, 6, 7],
            trades_on_holidays=True,
            allows_password=True,
        )
        book = _books()[-1]
        for buyer in demo.bidders[:1]:
            signing.record(buyer, book.session, Signature.Method.PASSWORD)
            for above, quantity in ((-20, 10), (35, 5)):
                cents = _usual_cents(book) + above
                _order(demo.rivals[0], book, Side.SELL, cents, quantity)
                _order(buyer, book, Side.BUY, cents, quantity)


def today(demo: Demo) -> None:
    sessions.advance()
    first, *others = _books()
    dice = random.Random(first.reference)
    span = min(time.now() - first.session.opens_at, timedelta(hours=2))
    for step in range(10, 0, -1):
        with time.frozen(time.now() - span * step / 11):
            _quote(first, demo.rivals, dice)
            _take(first, demo.rivals, dice)
    _quote(first, demo.rivals, dice)
    for book in others:
        _quote(book, demo.rivals, dice, depth=1)


def simulate() -> None:
    """A duty of the clock. The rivals rest until a visitor has signed for the session."""
    visitors = Signature.objects.filter(
        session__venue__market__code=MARKET, session__status=TradingSession.Status.OPEN
    ).exclude(method=Signature.Method.SIMULATED)
    books = _books()
    if books and (visitors.exists() or not books[0].sequence):
        enqueue(move)


def move() -> None:
    """A job: fill up the quotes, and now and then trade."""
    rivals = [rival for rival in companies.rivals() if rival.organisation.is_approved]
    books = [book for book in _books() if book.session.is_open(time.now() + timedelta(seconds=5))]
    if len(rivals) < 2 or not books:
        return
    dice = random.Random()
    with suppress(Refusal):  # the admin may have narrowed the limits, or closed the session
        if dice.random() < 0.3:
            _take(dice.choice([books[0], dice.choice(books)]), rivals, dice)
        for book in books:
            _quote(book, rivals, dice)


def _books() -> list[OrderBook]:
    found = queries.books().filter(session__venue__market__code=MARKET)
    return list(found.filter(session__status=TradingSession.Status.OPEN))


def _usual_cents(book: OrderBook) -> int:
    cents = 11_800 if book.profile == Profile.PEAKLOAD else 10_200
    cents -= 1_900 * (book.delivery_date.weekday() >= 5)
    return cents + random.Random(str(book.delivery_date)).randrange(-600, 600, 5)


def _quote(
    book: OrderBook, rivals: Sequence[Membership], dice: random.Random, depth: int = QUOTES
) -> None:
    """Around the last price. The first rival only takes, so that it never meets its own order."""
    usual = _usual_cents(book)
    last = queries.trades(book).values_list("cents", flat=True).first() or usual
    middle = min(max(last, usual - REACH), usual + REACH)
    for side, sign in ((Side.BUY, -1), (Side.SELL, 1)):
        for _missing in range(
            depth - queries.resting(book, side).filter(is_simulated=True).count()
        ):
            cents = middle + sign * dice.randrange(5, 120, 5)
            _order(dice.choice(rivals[1:]), book, side, cents, dice.choice((5, 10, 15, 25)))


def _take(book: OrderBook, rivals: Sequence[Membership], dice: random.Random) -> None:
    side, other = dice.sample([Side.BUY, Side.SELL], 2)
    best = queries.resting(book, other).first()
    if best and abs(best.cents - _usual_cents(book)) <= REACH:
        _order(rivals[0], book, side, best.cents, min(best.left, 25), Order.Type.IOC)


def _order(
    actor: Membership, book: OrderBook, side: str, cents: int, quantity: int, kind: str = "gtc"
) -> None:
    if not signing.signature_of(actor, book.session):
        signing.record(actor, book.session, Signature.Method.SIMULATED)
    submit_order(
        actor=actor, book=book, side=side, price=from_cents(cents), quantity=quantity, type=kind
    )
