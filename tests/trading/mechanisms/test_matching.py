import json
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from auctions.mechanisms.cases import clear_document
from portal.errors import Invalid
from trading.mechanisms import products
from trading.mechanisms.book import Book
from trading.mechanisms.matching import ORDER_TYPES, SIDES, Order, Resting, match


class Market(RuleBasedStateMachine):
    """The book beside a model that keeps each contract singly."""

    def __init__(self):
        super().__init__()
        self.book, self.orders, self.units = Book(), [], []
        self.traded = Counter()

    @rule(
        who=st.sampled_from("ABCD"),
        side=st.sampled_from(SIDES),
        price=st.integers(-2, 2),
        quantity=st.integers(1, 6),
        kind=st.sampled_from(("gtc", *ORDER_TYPES)),
    )
    def submit(self, who, side, price, quantity, kind):
        order = Order(len(self.orders), who, side, price, quantity, kind)
        self.orders.append(order)
        sign = 1 if side == "buy" else -1
        crossing = [u for u in self.units if u.side != side and sign * u.price <= sign * price]
        crossing.sort(key=lambda unit: (sign * unit.price, unit.id))
        own = next((i for i, unit in enumerate(crossing) if unit.participant == who), None)
        taken = crossing[:own][:quantity]
        if kind == "fok" and len(taken) < quantity:
            taken = []
        for unit in taken:
            self.units.remove(unit)
        if kind == "gtc" and own is None:
            self.units += [order] * (quantity - len(taken))

        before = self.book.resting()
        result = self.book.submit(order)
        fills = [(one.id, one.price) for one, count in result.fills for _ in range(count)]
        assert fills == [(unit.id, unit.price) for unit in taken]
        self.traded[side] += quantity - result.left
        after = self.book.resting()
        for key, left in before.items():
            self.traded[self.orders[key].side] += left - after.get(key, 0)

    @precondition(lambda self: self.orders)
    @rule(number=st.integers(0, 50))
    def cancel(self, number):
        order = self.orders[number % len(self.orders)]
        assert self.book.cancel(order.id) == self.units.count(order)
        self.units = [unit for unit in self.units if unit != order]

    @invariant()
    def never_crossed(self):
        buys, sells = self.book.side("buy"), self.book.side("sell")
        assert all(buy.price < sell.price for buy in buys for sell in sells)

    @invariant()
    def bought_equals_sold(self):
        assert self.traded["buy"] == self.traded["sell"]

    @invariant()
    def holds_what_the_model_holds(self):
        assert self.book.resting() == Counter(unit.id for unit in self.units)


TestMarket = Market.TestCase
TestMarket.settings = settings(
    derandomize=True, database=None, deadline=None, max_examples=40, stateful_step_count=40
)


@pytest.mark.parametrize(
    ("who", "price", "kind", "status", "left", "read"),
    [
        ("A", 9, "gtc", "filled", 0, 3),
        ("A", 1, "gtc", "resting", 3, 2),
        ("A", 1, "ioc", "cancelled", 3, 2),
        ("A", 2, "fok", "killed", 5, 3),
        ("P2", 9, "gtc", "self_match", 3, 2),
        ("P3", 9, "fok", "killed", 5, 3),
    ],
)
def test_matching_reads_only_what_it_needs_and_changes_nothing(
    who, price, kind, status, left, read
):
    rows = [Resting(number, f"P{number}", number, 2) for number in range(1, 10)]
    stream = iter(rows)
    result = match(Order("new", who, "buy", price, 5, kind), stream)
    assert (result.status, result.left, len(rows) - len(list(stream))) == (status, left, read)
    assert {row.left for row in rows} == {2}


@pytest.mark.parametrize("change", [{"quantity": 0}, {"side": "bid"}, {"type": "day"}, {"id": 1}])
def test_a_refused_order_leaves_the_book_as_it_was(change):
    book = Book()
    book.submit(Order(1, "A", "sell", 5, 5))
    with pytest.raises(Invalid) as refusal:
        book.submit(Order(2, "B", "buy", 5, 5)._replace(**change))
    assert [fault.field for fault in refusal.value.faults] == list(change)
    assert book.resting() == {1: 5}


ORDER = {"id": "a", "participant": "A", "side": "buy", "price": "1", "quantity": 1, "type": "gtc"}


@pytest.mark.parametrize(
    ("entry", "field"),
    [(ORDER, "id"), ({"cancel": "b"}, "cancel"), ({**ORDER, "id": "b", "price": "1.001"}, "price")],
)
def test_a_malformed_case_is_refused_at_its_field(entry, field):
    with pytest.raises(Invalid, match=rf"^orders\[1\]\.{field}: "):
        clear_document(json.dumps({"mechanism": "order_book", "orders": [ORDER, entry]}).encode())


def test_products_have_the_hours_of_their_day():
    days = [date(2027, 3, 28), date(2027, 3, 29), date(2027, 10, 31)]
    assert [products.hours("baseload", day) for day in days] == [23, 24, 25]
    assert products.hours("peakload", days[1]) == 12
    assert products.delivery("peakload", days[1])[0].isoformat() == "2027-03-29T06:00:00+00:00"
    with pytest.raises(Invalid, match="must be baseload"):
        products.hours("peakload", date(2027, 3, 27))


@pytest.mark.parametrize(
    ("side", "price", "held"),
    [
        ("buy", 5001, "2691.54"),
        ("sell", -1, "0.54"),
        ("buy", 2, "1.08"),
        ("buy", 10, "5.39"),
        ("buy", -1, "0"),
        ("sell", 1, "0"),
    ],
)
def test_an_order_holds_what_it_could_make_its_owner_pay(side, price, held):
    assert products.hold(side, price, 2, 23, Decimal("0.17")) == Decimal(held)
