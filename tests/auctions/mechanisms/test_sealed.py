from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.mechanisms.sealed import MECHANISMS, Bid, check_bids, clear, lock
from portal.errors import Invalid
from tests.auctions.mechanisms.test_properties import seeded


def bid(quantity, premium=0, minimum=0, group="", name="A"):
    return Bid(name, quantity, Decimal(premium), minimum, group)


def ten_plus(premium):
    return 10 + premium


def test_each_outcome_has_its_reason():
    bids = [bid(90, 5), bid(50, 4, 20), bid(99, 3), bid(1, 3), bid(5, 1)]
    result = clear("uniform_price", 100, bids)
    assert result.bids == [
        (90, 3, "full"),
        (0, None, "below_minimum"),
        (9, 3, "shared"),
        (0, None, "rounded_to_zero"),
        (0, None, "outbid"),
    ]
    assert "minimum" in result.bids[1].explanation
    assert clear("pay_as_bid", 100, [bid(90, 5), bid(50, 4)]).bids[1] == (10, 4, "partial")


def test_pro_rata_rounds_once_for_a_company_with_several_balancing_groups():
    bids = [bid(5, group="x"), bid(5, group="y"), bid(10, name="B")]
    assert [one.allocated for one in clear("pro_rata", 10, bids).bids] == [3, 2, 5]


@pytest.mark.parametrize(
    ("mechanism", "bids", "field", "message"),
    [
        ("uniform_price", [bid(1, price) for price in range(11)], "bids", r"10 bids.*14\.ii"),
        ("pay_as_bid", [bid(1, 2), bid(5, "2.0")], "premium", r"differ in price.*30\.ii"),
        ("uniform_price", [bid(5, 1, 6)], "minimum", r"from 0 to .* 5, not 6.*14\.iii"),
        ("uniform_price", [bid(101)], "quantity", "from 1 to 100, not 101"),
        ("uniform_price", [bid(0)], "quantity", "from 1 to 100, not 0"),
        ("uniform_price", [bid(1, -1)], "premium", "zero or more"),
        ("uniform_price", [bid(1, "NaN")], "premium", "zero or more"),
        ("uniform_price", [bid(1, "1e-11")], "premium", "10 decimals"),
        ("uniform_price", [bid(90, 1), bid(61, 2)], "bids", r"0 to 150, not 151.*8\.2\.3"),
        ("pro_rata", [bid(1), bid(2)], "group", r"20\.ii"),
        ("pro_rata", [bid(60, group="x"), bid(60, group="y")], "bids", "0 to 100, not 120"),
        ("pro_rata", [bid(1, 1)], "premium", "no premium"),
        ("pro_rata", [bid(1, 0, 1)], "minimum", "no minimum"),
    ],
)
def test_a_bad_set_is_refused_with_the_range_and_article(mechanism, bids, field, message):
    with pytest.raises(Invalid, match=message) as refusal:
        check_bids(mechanism, 100, bids, limit=150)
    assert [fault.field for fault in refusal.value.faults] == [field]


def test_a_price_may_repeat_in_another_balancing_group():
    bids = [bid(100, 1, group="x"), bid(100, 1, group="y"), bid(1, 1, group="x")]
    with pytest.raises(Invalid) as refusal:
        check_bids("uniform_price", 100, bids)
    assert [fault.where for fault in refusal.value.faults] == [{"index": 2}]


def test_the_dearest_bids_are_locked_up_to_the_offer():
    bids = [bid(60, 1), bid(70, 3), bid(50, 0)]
    assert lock(100, bids, unit_price=ten_plus, multiplier=Decimal(2)) == 2 * (70 * 13 + 30 * 11)
    assert lock(100, [bid(40)], unit_price=ten_plus) == 400
    assert lock(100, [], unit_price=ten_plus) == 0


@st.composite
def bids(draw):
    quantity = draw(st.integers(1, 12))
    minimum = draw(st.sampled_from([0, quantity // 2, quantity]))
    return bid(quantity, draw(st.integers(0, 3)), minimum, name=draw(st.sampled_from("ABC")))


@pytest.mark.parametrize("mechanism", MECHANISMS)
@seeded
@given(offered=st.integers(0, 30), given_bids=st.lists(bids(), max_size=8))
def test_no_result_breaks_the_offer_a_bid_or_a_lock(mechanism, offered, given_bids):
    if mechanism == "pro_rata":
        given_bids = [Bid(one.participant, one.quantity) for one in given_bids]
    result = clear(mechanism, offered, given_bids)
    assert result.allocated <= offered
    if result.requested <= offered:
        assert result.allocated == result.requested
    pairs = list(zip(given_bids, result.bids, strict=True))
    winners = [(one, outcome) for one, outcome in pairs if outcome.allocated]
    for one, outcome in winners:
        assert one.minimum <= outcome.allocated <= one.quantity
        assert outcome.premium <= one.premium
        assert outcome.premium == (one.premium if mechanism == "pay_as_bid" else result.premium)
        dearer = {other.reason for rival, other in pairs if rival.premium > one.premium}
        assert dearer <= {"full", "below_minimum"}
    due = sum(o.allocated * ten_plus(o.premium) for one, o in winners if one.participant == "A")
    own = [one for one in given_bids if one.participant == "A"]
    assert due <= lock(offered, own, unit_price=ten_plus)
    if mechanism != "pro_rata":
        assert clear(mechanism, offered, given_bids[::-1]).bids == result.bids[::-1]
