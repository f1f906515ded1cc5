from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.combined_clock import CombinedClock
from portal.errors import Invalid
from tests.auctions.mechanisms.test_properties import seeded

ASCENDING = AscendingClock.start(100, Decimal(1), Decimal("0.25"))
OVERSOLD = ASCENDING.after({"A": 80, "B": 60})
UNDERSOLD = OVERSOLD.after({"A": 50, "B": 30})
COMBINED = CombinedClock.start(10, Decimal(10), Decimal(2), Decimal(5))


def ten_plus(premium):
    return 10 + premium


def test_each_round_has_its_number_kind_premium_and_demand():
    clock = UNDERSOLD.after({"A": 75, "B": 55})
    assert [(one.number, one.kind, one.premium, one.demand) for one in clock.rounds] == [
        (1, "first", 0, 140),
        (2, "large", 1, 80),
        (3, "small", Decimal("0.25"), 130),
    ]
    assert clock.next_round == (4, "small", Decimal("0.5"))
    assert clock.allocated == {}


@pytest.mark.parametrize(
    ("clock", "name", "quantity", "message"),
    [
        (ASCENDING, "A", 101, r"from 0 to 100, not 101.*13\.viii"),
        (ASCENDING, "A", -1, "from 0 to 100, not -1"),
        (OVERSOLD, "A", 81, r"from 0 to 80, not 81.*13\.viii"),
        (OVERSOLD, "C", 1, r"must be 0, not 1.*10\.xiv"),
        (UNDERSOLD, "A", 49, r"from 50 to 80, not 49.*13\.xvi"),
        (UNDERSOLD.after({"A": 75, "B": 55}), "A", 76, "from 50 to 75, not 76"),
        (ASCENDING.after({}), "A", 1, "has closed"),
        (COMBINED, "A", 11, "from 0 to 10, not 11"),
        (COMBINED.after({"A": 8, "B": 7}), "B", 8, r"from 0 to 7, not 8.*29\.ii"),
        (COMBINED.after({"A": 8, "B": 7}), "C", 1, "must be 0, not 1"),
    ],
)
def test_a_bid_out_of_range_is_refused_with_the_range_and_article(clock, name, quantity, message):
    with pytest.raises(Invalid, match=message):
        clock.check_bid(name, quantity)
    with pytest.raises(Invalid, match=message):
        clock.after({name: quantity})


def test_a_capacity_limit_narrows_the_range_but_not_below_a_binding_bid():
    with pytest.raises(Invalid, match=r"from 0 to 40, not 41.*8\.2\.3"):
        ASCENDING.check_bid("A", 41, limit=40)
    assert UNDERSOLD.allowed("A", limit=40)[:2] == (50, 50)


def test_awards_count_towards_a_limit_and_the_maximum_quantity():
    assert COMBINED.after({"A": 3}).allowed("A", limit=5).most == 2
    capped = CombinedClock.start(10, Decimal(10), Decimal(2), Decimal(5), 4).after({"A": 3})
    assert (capped.allowed("A").most, capped.allowed("B").most) == (1, 4)


def test_an_early_bid_speaks_for_a_silent_bidder_in_large_steps_only():
    early = {"A": {2: 70, 3: 70}, "B": {2: 55}, "C": {2: 10}}
    assert OVERSOLD.after({"B": 50}, early).rounds[-1].bids == {"A": 70, "B": 50}
    assert OVERSOLD.after({"A": 0}, early).rounds[-1].bids == {"B": 55}
    assert OVERSOLD.silence("A") == 0
    assert OVERSOLD.silence("B", {2: 65}) == 60
    assert UNDERSOLD.silence("A", early["A"]) == 50


@pytest.mark.parametrize(
    ("clock", "early", "message"),
    [
        (ASCENDING, {2: 61}, "round 2 must be from 0 to 60, not 61"),
        (ASCENDING, {2: 40, 3: 41}, "round 3 must be from 0 to 40, not 41"),
        (ASCENDING, {3: 10}, "Round 2 has no bid"),
        (OVERSOLD, {2: 10}, "round 3 or later"),
        (UNDERSOLD, {4: 10}, "large steps"),
        (ASCENDING, dict.fromkeys(range(2, 300), 1), "at most 200"),
    ],
)
def test_early_bids_never_grow_and_leave_no_gap(clock, early, message):
    ASCENDING.check_early_bids(60, {2: 60, 3: 10, 4: 0})
    with pytest.raises(Invalid, match=message):
        clock.check_early_bids(60, early)


def test_an_ascending_clock_locks_the_dearest_bid_that_can_still_win():
    assert OVERSOLD.lock("A", 10, unit_price=ten_plus) == 800
    assert OVERSOLD.lock("A", 80, unit_price=ten_plus, multiplier=Decimal("0.5")) == 440
    assert OVERSOLD.lock("A", 80, {3: 80, 4: 10}, unit_price=ten_plus) == 960
    small = UNDERSOLD.after({"A": 50, "B": 60})
    assert small.lock("A", 50, {9: 50}, unit_price=ten_plus) == 550
    assert small.after({"B": 40}).lock("B", unit_price=ten_plus) == 420


def test_a_combined_clock_locks_its_awards_and_its_dearest_open_bid():
    assert COMBINED.after({"A": 3}).lock("A", 2, unit_price=ten_plus) == 46
    rising = COMBINED.after({"A": 8, "B": 7})
    assert [rising.lock("A", units, unit_price=ten_plus) for units in (1, 8)] == [80, 96]


def test_an_odd_unit_passes_over_a_bidder_who_gave_nothing_up():
    clock = COMBINED.replay([{"A": 5, "C": 4, "B": 4}, {"A": 5}])
    assert [award[:3] for award in clock.awards] == [("A", 5, 0), ("B", 2, 0), ("C", 3, 0)]


# A bidder values each unit it wants, and asks for those that are worth the premium.
valuations = st.dictionaries(
    st.sampled_from("ABCD"), st.lists(st.integers(-6, 12), max_size=8), min_size=2
)


def wanted(values, premium):
    return sum(value >= premium for value in values)


@seeded
@given(st.integers(0, 10), st.sampled_from(["3", "1.5", "1", "0.7"]), valuations, st.data())
def test_an_ascending_clock_ends_within_the_offer_and_the_bids(offered, small, bidders, data):
    start = clock = AscendingClock.start(offered, Decimal(3), Decimal(small))
    while not clock.closed:
        assert len(clock.rounds) < 10
        bids = {}
        for name, values in bidders.items():
            least, most, _ = clock.allowed(name)
            if data.draw(st.integers(0, 9)) < 9:
                bids[name] = max(least, min(most, wanted(values, clock.premium)))
        clock = clock.after(bids)
    assert sum(clock.allocated.values()) <= offered
    for name, units in clock.allocated.items():
        assert 0 < units <= wanted(bidders[name], clock.premium)
    assert all(one.demand > offered for one in clock.rounds if one.premium < clock.premium)
    assert start.replay(one.bids for one in clock.rounds) == clock


@seeded
@given(st.integers(0, 14), st.integers(1, 4), valuations)
def test_a_combined_clock_ends_within_the_offer_the_bids_and_the_locks(offered, step, bidders):
    clock = CombinedClock.start(offered, Decimal(10), Decimal(step), Decimal(5))

    def won(name):
        return [award for award in clock.awards if award.participant == name]

    while not clock.closed:
        assert len(clock.rounds) < 14
        bids = {
            name: min(
                clock.allowed(name).most,
                wanted(values, clock.next_round.premium) - sum(a.quantity for a in won(name)),
            )
            for name, values in bidders.items()
        }
        locks = {name: clock.lock(name, bids[name], unit_price=ten_plus) for name in bids}
        clock = clock.after(bids)
    assert clock.remaining >= 0
    assert clock.remaining == 0 or clock.price(clock.rounds[-1].premium) == 5
    for award in clock.awards:
        priced = clock.rounds[award.round - 1]
        assert award.premium == priced.premium >= -5
        assert 0 < award.quantity <= priced.bids[award.participant]
    for name in bidders:
        assert sum(a.quantity * clock.price(a.premium) for a in won(name)) <= locks[name]
