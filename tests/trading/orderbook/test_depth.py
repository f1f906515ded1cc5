import pytest
from django.db import connection

from trading.orderbook import depth


def test_the_ladder_shows_the_best_levels_of_each_side_with_running_totals(floor):
    trader = floor.trader()
    for side, prices in (("buy", "-1 2 -3 2"), ("sell", "9 11 10")):
        for price in prices.split():
            floor.order(trader, side, price, 5)
    bids, asks = depth.ladder(floor.book, trader, 2)
    assert [(each.price, each.orders, each.total) for each in bids] == [(2, 2, 10), (-1, 1, 15)]
    assert [(each.price, each.orders, each.total) for each in asks] == [(9, 1, 5), (10, 1, 10)]


@pytest.mark.parametrize("view", ["ladder", "summary"])
def test_an_order_entered_while_the_book_is_read_does_not_make_it_look_crossed(floor, view):
    buyer, book = floor.trader(), floor.book
    floor.order(buyer, "buy", "50", 5)
    floor.order(buyer, "sell", "60", 5)
    waiting = [floor.trader("Seller")]

    def sell_after_the_first_read(execute, sql, *rest):
        result = execute(sql, *rest)
        if waiting and "orderbook_order" in sql:
            floor.order(waiting.pop(), "sell", "49", 8)
        return result

    with connection.execute_wrapper(sell_after_the_first_read):
        if view == "ladder":
            bid, ask = (side[0].price for side in depth.ladder(book, buyer))
        else:
            bid, ask = (summary := depth.summary(book)).bid, summary.ask
    assert (bid, ask, waiting) == (50, 60, [])
