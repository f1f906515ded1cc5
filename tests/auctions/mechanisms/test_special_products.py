import json
from decimal import Decimal
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.mechanisms import buy_back, linepack, sealed
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.competing import Book, CompetingClocks, clear_uniform
from portal.errors import Invalid

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)
premiums = st.integers(0, 4).map(Decimal)
CAP = {"held": 50, "reserve_price": Decimal(10), "maximum_price": Decimal("12.5")}


@seeded
@given(st.integers(0, 60), st.lists(st.tuples(st.integers(1, 20), premiums), max_size=6))
def test_a_buy_back_takes_the_cheapest_then_the_earliest_units(wanted, rows):
    bids = [buy_back.Bid(f"P{index}", *row) for index, row in enumerate(rows)]
    units = sorted((bid.premium, i) for i, bid in enumerate(bids) for _ in range(bid.quantity))
    sold = [units[:wanted].count((bid.premium, index)) for index, bid in enumerate(bids)]
    assert buy_back.clear(wanted, bids).bids == [
        (count, bid.premium if count else None) for count, bid in zip(sold, bids, strict=True)
    ]


def test_a_buy_back_seller_is_paid_its_own_price_and_stays_unnamed():
    bids = [buy_back.Bid("A", 50, Decimal("2.5")), buy_back.Bid("B", 1, Decimal("0.005"))]
    buy_back.check_bid(bids[0], **CAP)
    paid = [buy_back.amount(one, Decimal(10)) for one in buy_back.clear(11, bids).bids]
    assert paid == [Decimal("125.00"), Decimal("10.01")]
    assert buy_back.order_book(bids) == [(Decimal("0.005"), 1), (Decimal("2.5"), 50)]


@pytest.mark.parametrize(
    ("quantity", "premium", "words"),
    [
        (51, "1", "1 to the 50"),
        (0, "1", "1 to the 50"),
        (1, "2.51", "0 to 2.5"),
        (1, "-1", "0 to 2.5"),
        (1, "NaN", "0 to 2.5"),
        (1, "1e-11", "10 decimals"),
    ],
)
def test_a_buy_back_bid_stays_within_the_holding_and_the_cap(quantity, premium, words):
    with pytest.raises(Invalid, match=words):
        buy_back.check_bid(buy_back.Bid("A", quantity, Decimal(premium)), **CAP)


@st.composite
def books(draw):
    rows = draw(st.lists(st.tuples(st.integers(1, 20), premiums, st.integers(0, 8)), max_size=4))
    bids = [sealed.Bid("A", units, premium, min(least, units)) for units, premium, least in rows]
    return Book(draw(st.integers(0, 40)), bids)


@seeded
@given(st.integers(0, 60), st.dictionaries(st.sampled_from("xyz"), books(), min_size=1))
def test_competing_uniform_auctions_keep_every_limit(shared, auctions):
    results = clear_uniform(shared, auctions)
    alone = {name: sealed.clear("uniform_price", *book) for name, book in auctions.items()}
    assert sum(result.allocated for result in results.values()) <= shared
    if sum(result.allocated for result in alone.values()) <= shared:
        assert results == alone
    for name, result in results.items():
        assert result.premium >= alone[name].premium
        for bid, own, won in zip(auctions[name].bids, alone[name].bids, result.bids, strict=True):
            if won.allocated:
                assert bid.minimum <= won.allocated <= own.allocated
                assert won.premium == result.premium <= bid.premium


def clocks(shared, *offers):
    fresh = [AscendingClock.start(offer, Decimal(1), Decimal("0.25")) for offer in offers]
    return CompetingClocks.start(shared, dict(zip("xyz", fresh, strict=False)))


@seeded
@given(st.integers(0, 60), st.lists(st.integers(0, 40), min_size=1, max_size=3), st.data())
def test_competing_clocks_keep_every_limit_and_replay_alike(shared, offers, data):
    state = start = clocks(shared, *offers)
    while not state.closed:
        bids = {
            name: {who: data.draw(st.integers(*clock.allowed(who)[:2])) for who in "AB"}
            for name, clock in state.clocks.items()
            if not clock.closed and len(clock.rounds) < 6
        }
        state = state.after(bids or {n: {} for n, c in state.clocks.items() if not c.closed})
    assert sum(clock.offered for clock in state.clocks.values()) <= shared
    rounds = {name: [past.bids for past in clock.rounds] for name, clock in state.clocks.items()}
    assert start.replay(rounds) == state
    for name, clock in state.clocks.items():
        assert sum(clock.allocated.values()) <= clock.offered <= start.clocks[name].offered
        if sum(offers) <= shared:
            assert clock == start.clocks[name].replay(rounds[name])


def test_early_bids_count_in_a_joint_round():
    state = clocks(120, 100, 100).after({"x": {"A": 80}, "y": {"B": 80}})
    state = state.after({"x": {}, "y": {"B": 50}}, {"x": {"A": {2: 70}}})
    assert [clock.allocated for clock in state.clocks.values()] == [{"A": 70}, {"B": 50}]


@seeded
@given(
    st.integers(0, 30),
    st.sampled_from(linepack.PRIORITIES),
    st.lists(st.tuples(*[st.sampled_from([0, 10, 20, 40])] * 3, st.integers(0, 100)), max_size=6),
)
def test_linepack_serves_each_side_in_order_of_percentage(offered, priority, rows):
    users = [linepack.Portfolio(f"P{i}", *row[:3], Decimal(row[3])) for i, row in enumerate(rows)]
    terms = linepack.Terms(offered, Decimal(2), Decimal(3), priority)
    found = linepack.allocate(terms, users)
    assert linepack.allocate(terms, users[::-1]) == found[::-1]
    for sign, rate in ((1, 2), (-1, 3)):
        side = [pair for pair in zip(users, found, strict=True) if pair[0].imbalance * sign > 0]
        due = min(offered, sum(user.requested for user, _ in side))
        assert due - len(side) <= sum(got.volume for _, got in side) <= due
        for user, got in side:
            assert got.volume <= min(user.limit, abs(user.imbalance) * user.proportion / 100)
            assert got.fee == rate * got.volume
        for (low, first), (high, second) in permutations(side, 2):
            if low.percentage < high.percentage:
                ahead, behind = (first, second) if priority == "smallest_first" else (second, first)
                assert not behind.volume or ahead.volume == ahead.requested


def test_linepack_names_the_row_of_each_fault():
    users = [
        linepack.Portfolio("A", -1, 0, 0, Decimal(1)),
        linepack.Portfolio("A", 1, 0, 0, Decimal(101)),
    ]
    with pytest.raises(Invalid) as refusal:
        linepack.allocate(linepack.Terms(1, Decimal(1), Decimal(1)), users)
    places = [(fault.field, fault.where["index"]) for fault in refusal.value.faults]
    assert places == [("entry", 0), ("proportion", 1), ("participant", 1)]


BID = {"participant": "A", "premium": "2", "quantity": 5}
BUY_BACK = {"mechanism": "buy_back", "wanted": 5}
COMPETING = {"mechanism": "competing_ascending_clock", "shared": 5}
CLOCK = {"offered": 9, "large_step": "1", "small_step": "0.5", "rounds": [{"A": 6}]}
LINEPACK = {"mechanism": "linepack", "offered": 5, "positive_fee": "1", "negative_fee": "1"}
USER = {"participant": "A", "entry": 2, "exit": 1, "limit": 1, "proportion": "100"}


@pytest.mark.parametrize(
    ("case", "field"),
    [
        ({**BUY_BACK, "bids": [BID, BID]}, "bids[1].participant"),
        ({**BUY_BACK, "bids": [BID], "maximum_premium": "1"}, "bids[0].premium"),
        ({**COMPETING, "auctions": {}}, "auctions"),
        ({**COMPETING, "auctions": {"x": CLOCK, "y": {**CLOCK, "rounds": []}}}, "auctions"),
        (
            {**COMPETING, "auctions": {"x": {**CLOCK, "rounds": [{"A": 10}]}}},
            "auctions.x.rounds[0].A",
        ),
        ({**LINEPACK, "users": [USER, USER]}, "users[1].participant"),
        ({**LINEPACK, "users": [{**USER, "proportion": "101"}]}, "users[0].proportion"),
    ],
)
def test_a_case_that_breaks_a_rule_is_refused_at_its_field(refused, case, field):
    assert refused(json.dumps(case)).startswith(f"tieline clear: {field}: ")
