import json

import pytest

ASCENDING = {"mechanism": "ascending_clock", "offered": 9, "large_step": "1", "small_step": "0.5"}
COMBINED = {
    "mechanism": "combined_clock",
    "offered": 9,
    "reserve_price": "10",
    "step": "2",
    "minimum_price": "5",
}
UNIFORM = {"mechanism": "uniform_price", "offered": 9}
BID = {"participant": "A", "quantity": 5}
PRICED = {**BID, "premium": "1"}


@pytest.mark.parametrize(
    ("case", "field"),
    [
        ({**ASCENDING, "rounds": [{"A": 10}]}, "rounds[0].A"),
        ({**ASCENDING, "rounds": [{"A": 1.5}]}, "rounds[0].A"),
        ({**ASCENDING, "rounds": [{"A ": 1}]}, 'rounds[0]."A "'),
        ({**ASCENDING, "rounds": [{"A": 6, "B": 6}, {"A": 7}]}, "rounds[1].A"),
        ({**ASCENDING, "rounds": [{"A": 6}, {}]}, "rounds[1]"),
        ({**ASCENDING, "rounds": [{}] * 10_001}, "rounds"),
        ({**ASCENDING, "rounds": [], "small_step": "0.3"}, "small_step"),
        ({**ASCENDING, "rounds": [], "small_step": "2", "bundled": True}, "small_step"),
        ({**ASCENDING, "rounds": [], "large_step": "0"}, "large_step"),
        ({**ASCENDING, "rounds": [], "bundled": "yes"}, "bundled"),
        ({**COMBINED, "rounds": [], "minimum_price": "11"}, "minimum_price"),
        ({**COMBINED, "rounds": [[BID, BID]]}, "rounds[0][1].participant"),
        ({**COMBINED, "rounds": [[BID]], "maximum_quantity": 4}, "rounds[0][0].quantity"),
        ({**COMBINED, "rounds": [[]] * 5}, "rounds[4]"),
        ({**UNIFORM, "bids": [{**PRICED, "minimum": 6}]}, "bids[0].minimum"),
        ({**UNIFORM, "bids": [{**PRICED, "premium": "-1"}]}, "bids[0].premium"),
        ({**UNIFORM, "bids": [PRICED] * 11}, "bids[10].participant"),
        ({**UNIFORM, "mechanism": "pro_rata", "bids": [PRICED]}, "bids[0].premium"),
    ],
)
def test_a_case_that_breaks_a_rule_is_refused_at_its_field(refused, case, field):
    assert refused(json.dumps(case)).startswith(f"tieline clear: {field}: ")


def test_a_bundles_summed_steps_need_not_divide(cleared):
    rounds = [{"A": 6, "B": 6}, {"A": 6}, {"B": 6}]
    case = {**ASCENDING, "small_step": "0.75", "bundled": True, "rounds": rounds}
    assert cleared(json.dumps(case)) == {
        "closed": True,
        "demand": [12, 6, 12],
        "premium": "1",
        "allocated": {"A": 6},
    }


def test_an_open_combined_clock_gives_its_next_price_and_awards(cleared):
    assert cleared(json.dumps({**COMBINED, "rounds": [[BID]]})) == {
        "closed": False,
        "demand": [5],
        "round": 2,
        "kind": "falling",
        "price": "8",
        "awards": [{**BID, "price": "10"}],
    }
