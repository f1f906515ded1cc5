from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.mechanisms.explicit import Case, Credit, clear, clear_pool, obligation
from tests.auctions.mechanisms import reference

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)

# Few prices and small quantities, so that ties in price and in value are common.
prices = st.sampled_from([0, 1, 100, 150, 200, 300, 600])
tax_rates = st.sampled_from(["0", "0.081", "0.17"]).map(Decimal)


@st.composite
def cases(draw, *, distinct_prices=False):
    offered = draw(st.lists(st.sampled_from([12, 7, 20, 3, 0]), min_size=1, max_size=3))
    bids = st.lists(
        st.tuples(st.integers(1, len(offered)), prices, st.integers(1, 6)),
        max_size=8,
        unique_by=(lambda bid: bid[:2]) if distinct_prices else None,
    )
    return Case(
        offered=offered,
        slot_hours=Decimal(draw(st.sampled_from(["0.25", "0.5", "1", "23"]))),
        bids={name: draw(bids) for name in "ABCD"},
        obligation_order=draw(st.sampled_from(["value", "price"])),
    )


limits = st.integers(-4, 120).map(lambda quarters: Decimal(quarters) / 4)
credits = st.fixed_dictionaries({name: st.builds(Credit, limits, tax_rates) for name in "ABC"})


@seeded
@given(st.lists(cases(), min_size=1, max_size=3), credits)
def test_a_pool_clears_as_the_rules_read_word_for_word(pool, credit):
    assert clear_pool(pool, credit) == reference.clear_pool(pool, credit)


@seeded
@given(
    st.lists(cases(), min_size=1, max_size=2),
    credits,
    st.sampled_from([1, 2**26, 2**51, 2**54, 2**70]),
    st.sampled_from([1, 2**25, 2**58, 2**60, 2**70]),
)
def test_figures_near_and_past_64_bits_clear_exactly(pool, credit, dearer, larger):
    def enlarged(case):
        bids = {
            name: [(slot, price * dearer, mw * larger) for slot, price, mw in own]
            for name, own in case.bids.items()
        }
        return replace(case, offered=[mw * larger for mw in case.offered], bids=bids)

    pool = [enlarged(case) for case in pool]
    credit = {name: replace(c, limit=c.limit * dearer * larger) for name, c in credit.items()}
    results = clear_pool(pool, credit)
    assert results == reference.clear_pool(pool, credit)
    figures = [mw for result in results for won in result.allocated.values() for mw in won]
    assert {type(figure) for figure in figures} <= {int}


@seeded
@given(cases(), tax_rates)
def test_the_obligation_is_the_formula_of_the_rules(case, tax_rate):
    owed = obligation(
        case.bids["A"], slot_hours=case.slot_hours, order=case.obligation_order, tax_rate=tax_rate
    )
    own = reference.live(reference.entries([case]), name="A")
    assert Fraction(owed) == reference.obligation(own, [case], tax_rate)


@seeded
@given(cases(), credits)
def test_no_slot_is_oversold_and_nobody_pays_more_than_it_bid(case, credit):
    result = clear(case, credit)
    sold = [0] * len(case.offered)
    for name, bids in case.bids.items():
        for (slot, price, quantity), mw in zip(bids, result.allocated[name], strict=True):
            sold[slot - 1] += mw
            assert 0 <= mw <= quantity
            assert mw == 0 or result.slots[slot - 1].price <= price
    assert sold == [slot.allocated for slot in result.slots]
    assert all(mw <= offered for mw, offered in zip(sold, case.offered, strict=True))


@seeded
@given(cases(distinct_prices=True), credits, st.randoms(use_true_random=False))
def test_the_order_of_arrival_is_irrelevant(case, credit, random):
    def by_bid(case):
        result = clear(case, credit)
        fates = {
            (name, bid): (result.allocated[name][index], result.excluded.get(name, {}).get(index))
            for name, bids in case.bids.items()
            for index, bid in enumerate(bids)
        }
        return result.slots, result.due, fates

    names = random.sample(list(case.bids), len(case.bids))
    shuffled = {name: random.sample(case.bids[name], len(case.bids[name])) for name in names}
    assert by_bid(replace(case, bids=shuffled)) == by_bid(case)
