"""Simultaneous orders never fill one resting order twice, or spend one credit limit twice."""

import random
import threading

import pytest
from django.db import transaction

from portal import locks
from portal.errors import Conflict
from tests.races import PATIENCE, in_thread, until_done_or_blocked
from trading.orderbook.models import Order, Trade
from trading.orderbook.orders import entry
from trading.orderbook.verification import differing_books

pytestmark = pytest.mark.django_db(transaction=True)


def overtake(monkeypatch, step, first, second):
    """`first` stalls just after `step`, while `second` runs for as far as it can."""
    stalled, resume, original = threading.Event(), threading.Event(), getattr(entry, step)

    def slow(*args):
        result = original(*args)
        if not stalled.is_set():
            stalled.set()
            assert resume.wait(PATIENCE)
        return result

    monkeypatch.setattr(entry, step, slow)
    ahead = in_thread(*first)
    assert stalled.wait(PATIENCE)
    behind = in_thread(*second)
    until_done_or_blocked(behind)
    resume.set()
    ahead.result(PATIENCE)
    return behind


def contracts_sold_of_five(floor, monkeypatch):
    floor.order(floor.trader("Seller"), "sell", "50", 5)
    buys = [(floor.order, floor.trader(name), "buy", "50", 5) for name in "AB"]
    overtake(monkeypatch, "_match", *buys).result(PATIENCE)
    return sum(trade.quantity for trade in Trade.objects.all())


def test_simultaneous_orders_fill_a_resting_order_once(floor, monkeypatch):
    assert contracts_sold_of_five(floor, monkeypatch) == 5
    assert list(differing_books()) == []


def test_control_without_the_lock_it_is_filled_twice(floor, monkeypatch):
    monkeypatch.setattr(locks, "acquire", lambda *args, **kwargs: None)
    assert contracts_sold_of_five(floor, monkeypatch) == 10
    assert list(differing_books()) != []


def test_orders_in_two_books_do_not_share_one_limit(floor, monkeypatch):
    trader = floor.trader(collateral="15000")
    books = floor.session.books.filter(profile="baseload")[:2]
    buys = [(floor.order, trader, "buy", "50", 10, "gtc", book) for book in books]
    with pytest.raises(Conflict, match="credit"):
        overtake(monkeypatch, "_require_credit", *buys).result(PATIENCE)


def test_an_order_that_waits_past_the_close_is_refused(world, floor):
    trader, book = floor.trader(), floor.book
    with transaction.atomic():
        locks.acquire(locks.Space.ORDER_BOOK, book.pk)
        order = in_thread(floor.order, trader, "buy", "50", 1, "gtc", book)
        until_done_or_blocked(order)
        world.clock.set(book.session.closes_at)
    with pytest.raises(Conflict, match="has ended"):
        order.result(PATIENCE)


def test_a_rush_over_several_books_neither_deadlocks_nor_differs(floor):
    books = list(floor.session.books.all()[:3])

    def trade(actor, dice):
        for _order in range(12):
            side, price = dice.choice(["buy", "sell"]), dice.randint(49, 51)
            floor.order(actor, side, price, dice.randint(1, 5), book=dice.choice(books))

    traders = [floor.trader(name) for name in "ABCD"]
    for each in [in_thread(trade, actor, random.Random(n)) for n, actor in enumerate(traders)]:
        each.result(PATIENCE * 2)
    assert Order.objects.count() == 48
    assert Trade.objects.exists()
    assert list(differing_books()) == []
