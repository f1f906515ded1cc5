from datetime import timedelta

import pytest
from django_scopes import scopes_disabled

from portal.jobs import queue
from tests.world import Api
from trading.orderbook import demo
from trading.orderbook.verification import differing_books


@pytest.mark.long  # beside the others that share the demo
def test_a_demo_bidder_trades_with_marked_simulations_on_any_day(demo_accounts, clock):
    bidder = next(account for account in demo_accounts if account.role == "bidder")
    api = Api(headers={"Authorization": f"Bearer {bidder.token}"})
    [past] = api.read("order-book/sessions/?status=closed")["results"]
    queue.drain(only="trading.orderbook")
    assert api.call("GET", f"order-book/sessions/{past['id']}/confirmation/").status_code == 200
    for days in (0, 5):
        clock.run(clock.now + timedelta(days=days))
        [session] = api.read("order-book/sessions/?status=open")["results"]
        signature = f"order-book/sessions/{session['id']}/signature/"
        api.write("POST", signature, {"password": bidder.password})
        queue.run(f"{demo.__name__}.move", {})
        order = {"market": demo.MARKET, **session["products"][0], "side": "buy", "quantity": 1}
        [trade] = api.write("POST", "order-book/orders/", order | {"price": "300"})["trades"]
        assert trade["is_simulated"]
    with scopes_disabled():
        assert list(differing_books()) == []
