from decimal import Decimal, localcontext

import numpy as np
import pytest

from auctions.mechanisms.explicit import (
    BrokenInvariant,
    Case,
    Credit,
    SlotResult,
    allocation,
    clear,
    clear_pool,
    obligation,
    over_offer,
)
from portal.errors import Invalid

HOUR = Decimal(1)


def limit(amount, tax_rate="0"):
    return {"A": Credit(Decimal(amount), Decimal(tax_rate))}


def alone(*bids, offered=(100, 100), order="value"):
    return Case(offered, HOUR, {"A": bids}, order)


@pytest.mark.parametrize(("order", "owed"), [("value", 550), ("price", 110)])
def test_the_ranking_decides_the_obligation(order, owed):
    bids = [(1, 1000, 10), (1, 5000, 1)]
    assert obligation(bids, slot_hours=HOUR, order=order, tax_rate=Decimal(0)) == owed


def test_amounts_are_exact_whatever_the_decimal_context():
    bids = [(1, 123457, 7)]
    case = Case([7], Decimal("0.25"), {"A": bids, "B": [(1, 1, 1)]})
    with localcontext(prec=3):
        owed = obligation(bids, slot_hours=case.slot_hours, order="value", tax_rate=Decimal(".081"))
        due = clear(case, {}).due
    assert owed == Decimal("2335.4977975")
    assert due == {"A": Decimal("2160.50"), "B": 0}


def test_an_obligation_equal_to_the_limit_fits_and_a_hair_more_does_not():
    case = alone((1, 1000, 10))
    assert clear(case, limit("117", "0.17")).excluded == {}
    assert clear(case, limit("116." + "9" * 38, "0.17")).excluded == {"A": {0: "credit"}}


def test_a_set_that_costs_nothing_survives_a_negative_limit():
    assert clear(alone((1, 0, 10)), limit("-5")).allocated == {"A": [10]}


def test_the_weakest_bid_goes_first_even_if_that_frees_no_credit():
    result = clear(alone((1, 0, 10), (2, 100, 10)), limit("5"))
    assert result.excluded == {"A": {0: "credit", 1: "credit"}}


@pytest.mark.parametrize(
    ("bids", "weakest"),
    [
        pytest.param([(1, 100, 10), (2, 200, 5)], 0, id="lower price"),
        pytest.param([(2, 100, 10), (1, 100, 10)], 0, id="later slot"),
        pytest.param([(1, 100, 10), (1, 100, 10)], 1, id="later in the set"),
    ],
)
def test_among_bids_of_equal_value_one_is_the_weakest(bids, weakest):
    assert clear(alone(*bids), limit("10")).excluded == {"A": {weakest: "credit"}}


def test_a_pool_shares_one_limit_and_the_later_auction_gives_way():
    case = alone((1, 100, 10))
    first, second = clear_pool([case, case], limit("15"))
    assert (first.excluded, second.excluded) == ({}, {"A": {0: "credit"}})


def test_in_a_pool_the_later_slot_gives_way_before_the_later_auction():
    first, second = clear_pool([alone((2, 100, 10)), alone((1, 100, 10))], limit("15"))
    assert (first.excluded, second.excluded) == ({"A": {0: "credit"}}, {})


def test_a_trimmed_bid_uses_no_credit():
    result = clear(alone((1, 900, 101), (2, 100, 10)), limit("10"))
    assert result.excluded == {"A": {0: "capacity"}}


def test_each_slot_is_trimmed_on_its_own():
    assert over_offer([(1, 1, 1), (2, 500, 6), (2, 500, 6), (3, 900, 1)], [5, 10, 0]) == {2, 3}


def test_an_auction_without_bids_sells_nothing():
    result = clear(Case([10], HOUR, {"A": []}), limit("0"))
    assert (result.slots, result.due) == ([SlotResult(0, 0, 0)], {"A": 0})


@pytest.mark.parametrize(
    ("case", "field"),
    [
        (alone((0, 1, 1)), "bids"),
        (alone((3, 1, 1)), "bids"),
        (alone((1, -1, 1)), "bids"),
        (alone((1, 1, 0)), "bids"),
        (alone(offered=[-1]), "offered"),
        (alone(order="size"), "obligation_order"),
        (Case([1], Decimal(0), {}), "slot_hours"),
    ],
)
def test_a_corrupt_case_is_refused(case, field):
    with pytest.raises(Invalid) as refusal:
        clear(case, {})
    assert refusal.value.faults[0].field == field


@pytest.mark.parametrize(
    ("awards", "complaint"),
    [
        ([8, 0, 0, 8], "oversold"),
        ([0, 1, 0, 0], "beyond its bid"),
        ([9, 0, 0, 0], "beyond its bid"),
        ([0, 0, 1, 0], "excluded"),
    ],
)
def test_a_wrong_allocation_is_never_returned(monkeypatch, awards, complaint):
    monkeypatch.setattr(allocation, "_award", lambda *_: ([500], np.array(awards)))
    case = Case([10], HOUR, {"A": [(1, 500, 8), (1, 450, 2), (1, 600, 1)], "B": [(1, 500, 8)]})
    with pytest.raises(BrokenInvariant, match=complaint):
        clear(case, {})
