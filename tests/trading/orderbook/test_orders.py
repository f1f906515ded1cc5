import json
import random
from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from participants.collateral.models import Hold
from participants.ledger.models import Entry
from participants.standing import operations as standing
from participants.standing.models import Ground
from portal import verification
from portal.audit.models import AuditEntry
from portal.errors import Conflict, Forbidden
from portal.jobs import queue
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from tests.tampering import tamper
from tests.trading.orderbook.support import body
from tests.world import pdf_text
from trading.orderbook import depth, queries
from trading.orderbook.models import Fill, Order, Trade
from trading.orderbook.orders import entry, withdrawal
from trading.orderbook.verification import differing_books

ORDERS = "order-book/orders/"
DEPTH = "order-book/markets/daily/products/2027-01-12/baseload/"


def test_an_order_trades_at_the_best_resting_prices_and_its_rest_stays(world, floor):
    seller, buyer = floor.trader("Seller"), floor.trader("Buyer")
    for price in ("51", "50", "53"):
        floor.order(seller, "sell", price, 4)
    api = world.api(buyer)
    order = api.write("POST", ORDERS, body(price="52.00"))
    assert [(t["price"], t["quantity"]) for t in order["trades"]] == [("50.00", 4), ("51.00", 4)]
    assert (order["status"], order["left"], order["held"]) == ("open", 2, "2920.32")
    book = api.read(DEPTH)
    assert book["bids"] == [
        {"price": "52.00", "quantity": 2, "orders": 1, "own": 2, "simulated": 0}
    ]
    assert (book["asks"][0]["own"], book["last"], book["average"]) == (0, "51.00", "50.50")
    [position] = api.read("order-book/positions/")["results"]
    assert (position["net"], position["buy_price"], position["owed"]) == (8, "50.50", "9696.00")


def test_the_worked_cases_hold_in_the_database(world, floor, reference):
    traders = {}
    for case in json.loads((reference / "cases/order_book.json").read_text()):
        if "trades" not in case["expect"]:
            continue
        orders, before = {}, Trade.objects.count()
        for each in case["case"]["orders"]:
            if "cancel" in each:
                order = orders[each["cancel"]]
                if order.pk in floor.resting():
                    withdrawal.withdraw_order(actor=order.actor, order=order)
                continue
            name = each["participant"]
            actor = traders[name] = traders.get(name) or floor.trader(name)
            terms = each["side"], each["price"], each["quantity"], each["type"]
            orders[each["id"]] = floor.order(actor, *terms)
            orders[each["id"]].actor = actor
        assert list(Trade.objects.order_by("pk").values_list("cents", "quantity"))[before:] == [
            (Decimal(trade["price"]) * 100, trade["quantity"]) for trade in case["expect"]["trades"]
        ], case["name"]
        expected = {orders[key].pk: left for key, left in case["expect"]["resting"].items()}
        assert floor.resting() == expected, case["name"]
        for actor in traders.values():
            withdrawal.withdraw_all(actor=actor, venue=floor.venue)
    assert Trade.objects.exists()


@pytest.mark.parametrize(
    ("kind", "quantity", "status", "traded"),
    [("ioc", 8, "cancelled", 5), ("fok", 8, "killed", 0), ("fok", 5, "filled", 5)],
)
def test_immediate_orders_never_rest(world, floor, kind, quantity, status, traded):
    floor.order(floor.trader(), "sell", "50", 5)
    order = floor.order(buyer := floor.trader("Buyer"), "buy", "50", quantity, kind)
    assert (order.status, order.traded, world.position(buyer).held) == (status, traded, 0)


def test_amending_loses_priority_and_a_refused_amendment_changes_nothing(world, floor):
    first, second, buyer = (floor.trader(name) for name in "ABC")
    old, other = floor.order(first, "sell", "50", 5), floor.order(second, "sell", "50", 5)
    api, path = world.api(first), f"{ORDERS}{old.pk}/"
    for change, code in (
        ({"price": "50.001", "quantity": 5}, "invalid"),
        ({"price": "-500", "quantity": 1000}, "insufficient_credit"),
        ({"price": "50", "quantity": 4, "expected_left": 6}, "order_traded"),
    ):
        assert api.call("PUT", path, change).json()["code"] == code
    assert floor.resting() == {old.pk: 5, other.pk: 5}
    new = api.write("PUT", path, {"price": "50", "quantity": 4, "expected_left": 5})
    floor.order(buyer, "buy", "50", 5)
    assert floor.resting() == {new["id"]: 4}
    assert (new["replaces"], api.read(path)["status"]) == (old.pk, "amended")
    assert api.call("DELETE", path).json()["code"] == "order_finished"
    assert api.write("DELETE", f"{ORDERS}{new['id']}/")["status"] == "withdrawn"


def test_an_amendment_refused_for_a_trade_meanwhile_can_be_sent_again(world, floor):
    order = floor.order(seller := floor.trader(), "sell", "50", 5)
    browser, path = world.browser(seller), f"/order-book/tickets/{order.book_id}/{order.pk}/"
    floor.order(floor.trader("Buyer"), "buy", "50", 2)
    typed = {"price": "51", "quantity": "3", "step": "confirm", "ticket": uuid4()}
    refused = browser.post(path, typed | {"expected_left": 5})
    assert "3 MW are left" in refused.text
    again = typed | {"expected_left": refused.context["form"]["expected_left"].value()}
    assert "3 MW are in the book" in browser.post(path, again).text


def test_credit_is_checked_to_the_cent_held_and_released(world, floor):
    buyer = floor.trader(collateral="14040.00")  # 50 EUR × 24 h × 10 MW, with 17 % VAT
    with pytest.raises(Conflict, match=r"needs 14,042.81\sEUR .* allows 14,040.00"):
        floor.order(buyer, "buy", "50.01", 10)
    order = floor.order(buyer, "buy", "50", 10)
    assert world.position(buyer).limit == 0
    floor.order(buyer, "sell", "90", 500)  # holds nothing
    order = entry.amend_order(actor=buyer, order=order, price=Decimal(100), quantity=1)
    assert order.status == "self_match"
    order = floor.order(buyer, "buy", "50", 10)
    order = entry.amend_order(actor=buyer, order=order, price=Decimal(25), quantity=20)
    floor.order(floor.trader("Seller"), "sell", "25", 5)
    position = world.position(buyer)
    assert (position.held, position.unpaid, position.limit) == (10530, 3510, 0)
    withdrawal.withdraw_order(actor=buyer, order=order)
    assert world.position(buyer).limit == 10530


def test_bad_orders_name_the_field_and_its_range_and_leave_the_book_alone(world, floor):
    api = world.api(floor.trader())
    for change, field, words in (
        ({"price": "4000.01"}, "price", "from -500.00 to 4,000.00"),
        ({"price": "1e400"}, "price", "from -500.00"),
        ({"price": "NaN"}, "price", "valid number"),
        ({"price": "50.005"}, "price", "two decimals"),
        ({"quantity": 0}, "quantity", "from 1 to 1,000"),
        ({"quantity": 10**30}, "quantity", "from 1 to 1,000"),
        ({"quantity": "1.5"}, "quantity", "integer"),
        ({"side": "hold"}, "side", "buy, sell"),
        ({"type": "day"}, "type", "gtc, ioc, fok"),
        ({"delivery_date": "2027-01-11"}, "delivery_date", "2027-01-12 to 2027-01-14"),
        ({"market": "nowhere"}, "market", "one of: daily"),
    ):
        response = api.call("POST", ORDERS, body(**change))
        [fault] = response.json()["errors"]
        assert (response.status_code, fault["field"]) == (400, field)
        assert words in fault["message"]
    assert (floor.book.sequence, Order.objects.count()) == (0, 0)


def test_an_order_sent_twice_is_entered_once(world, floor):
    trader = floor.trader()
    api, key = world.api(trader), {"headers": {"Idempotency-Key": "one"}}
    assert api.write("POST", ORDERS, body(), **key) == api.write("POST", ORDERS, body(), **key)
    terms = {"side": "buy", "price": Decimal(1), "quantity": 1, "ticket": uuid4()}
    assert len({entry.submit_order(actor=trader, book=floor.book, **terms) for _ in "12"}) == 1
    assert Order.objects.count() == 2


def test_a_suspended_members_orders_never_trade(world, floor):
    barred, seller, buyer = (floor.trader(name) for name in "ABC")
    met = floor.order(barred, "sell", "40", 5)
    elsewhere = floor.order(barred, "buy", "40", 5, book=floor.session.books.last())
    floor.order(seller, "sell", "50", 5)
    standing.suspend(
        actor=world.admin,
        organisation=barred.organisation,
        ground=Ground.SANCTIONS,
        reason="Listed",
    )
    with pytest.raises(Forbidden):
        floor.order(barred, "sell", "40", 5)
    floor.order(buyer, "buy", "50", 5)
    assert [trade.price for trade in Trade.objects.all()] == [50]
    assert floor.resting() == {elsewhere.pk: 5}
    queue.drain()
    assert set(Order.objects.filter(status="removed")) == {met, elsewhere}
    assert world.position(barred).held == 0
    assert list(differing_books()) == []


def test_trading_needs_an_agreement_for_the_market(world, floor):
    outsider = floor.sign(world.member("Elsewhere", market=world.market))
    assert world.api(outsider).call("POST", ORDERS, body("sell")).json()["code"] == "no_agreement"


def test_trades_are_confirmed_netted_and_invoiced_and_nobody_learns_a_name(world, floor):
    buyer, seller = floor.trader("Alpha Buying"), floor.trader("Omega Selling", country="CH")
    for price, quantity in (("50", 10), ("-5", 2), ("0", 1)):
        floor.order(seller, "sell", price, quantity)
        floor.order(buyer, "buy", price, quantity)
    floor.order(buyer, "buy", "1", 1)
    api, path = world.api(buyer), f"order-book/sessions/{floor.session.pk}/confirmation/"
    assert api.call("GET", path).json()["code"] == "not_closed"
    session = floor.close()
    assert (floor.resting(), world.position(buyer).held) == ({}, 0)
    assert api.call("GET", path).status_code == 202
    queue.drain()
    pdf = api.call("GET", path).content
    text = pdf_text(pdf)
    assert b"/ByteRange" in pdf
    assert "11,760.00" in text
    assert "Omega" not in text
    assert Notice.objects.filter(key__startswith="trade-confirmation").count() == 2
    invoices = run_month(actor=world.admin, month=date(2027, 1, 1), early=True)
    assert {each.organisation: (each.net, each.total) for each in invoices} == {
        buyer.organisation: (11760, Decimal("13759.20")),
        seller.organisation: (-11760, -11760),
    }
    browser = world.browser(buyer)
    pages = [f"/order-book/{tab}/" for tab in ("orders", "trades", "positions", "markets/daily")]
    pages += [f"{page}?export=csv" for page in pages[:3]]
    pages += [session.get_absolute_url(), invoices[0].get_absolute_url()]
    pages += [f"/api/v1/{each}" for each in (ORDERS, "order-book/trades/", f"{DEPTH}trades/")]
    for page in pages:
        response = browser.get(page)
        assert response.status_code == 200, page
        assert b"Omega" not in response.content
        assert seller.organisation.eic.encode() not in response.content
    assert "240 MWh" in browser.get(invoices[0].get_absolute_url()).text
    assert verification.differences() == []


def test_the_log_holds_no_figures_and_stays_private_while_the_session_runs(floor):
    order = floor.order(floor.trader(), "buy", "47.11", 13)
    logged = AuditEntry.objects.get(action="order.entered")
    assert logged.details == {"orders": [order.pk]}
    assert logged.private_until == floor.session.closes_at


def test_a_seeded_run_never_crosses_the_book_and_bought_equals_sold(world, floor):
    dice, book = random.Random(18), floor.book
    traders = [floor.trader(name, country=c) for name, c in (("A", "LU"), ("B", "CH"), ("C", "IT"))]
    for _step in range(80):
        actor, price = dice.choice(traders), Decimal(dice.randint(-300, 300)) / 100
        own = list(Order.objects.filter(organisation=actor.organisation, status="open"))
        quantity, move = dice.randint(1, 9), dice.random()
        if own and move < 0.1:
            withdrawal.withdraw_order(actor=actor, order=dice.choice(own))
        elif own and move < 0.3:
            entry.amend_order(actor=actor, order=dice.choice(own), price=price, quantity=quantity)
        else:
            kind = dice.choice(["gtc"] * 4 + ["ioc", "fok"])
            floor.order(actor, dice.choice(["buy", "sell"]), price, quantity, kind, book)
        spread = depth.summary(book).spread
        assert spread is None or spread > 0
    positions = queries.positions(queries.fills())
    assert sum(each.bought for each in positions) == sum(each.sold for each in positions) > 0
    assert sum(world.position(actor).unbilled for actor in traders) == 0
    assert list(differing_books()) == []


def test_verify_finds_what_was_altered(floor):
    floor.order(floor.trader(), "buy", "50", 10)
    floor.order(floor.trader("Seller"), "sell", "50", 4)
    for rows, change, words in (
        (Trade.objects.all(), {"cents": 4900}, "trades do not follow"),
        (Order.objects.filter(status="open"), {"left": 7}, "does not stand"),
        (Order.objects.filter(status="filled"), {"sequence": 5}, "without a gap"),
        (Hold.objects.all(), {"amount": 1}, "credit held"),
        (Fill.objects.all(), {"amount": 1}, "does not follow from the trade"),
        (Entry.objects.filter(key__startswith="trade:"), {"amount": 1}, "ledger"),
    ):
        with transaction.atomic():
            tamper(rows, **change)
            assert words in " ".join(differing_books())
            transaction.set_rollback(True)
    assert list(differing_books()) == []
    with pytest.raises(DatabaseError), transaction.atomic():
        Order.objects.update(cents=1)


def test_a_match_costs_no_query_for_each_order_that_it_meets(floor):
    seller, buyer, counts = floor.trader(), floor.trader("Buyer"), []
    for size in (1, 6):
        for _order in range(size):
            floor.order(seller, "sell", "50", 1)
        with CaptureQueriesContext(connection) as seen:
            floor.order(buyer, "buy", "50", size)
        counts.append(len(seen))
    assert counts[0] == counts[1]
