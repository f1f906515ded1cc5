from decimal import Decimal
from fractions import Fraction

import pytest

from auctions.mechanisms.curtailment import Holding, curtail
from auctions.mechanisms.exact import round_half_up
from portal.errors import Invalid

HOUR = Decimal(1)
HOLDINGS = [Holding("A", 1, 100), Holding("A", 2, 0), Holding("B", 3, 200)]


@pytest.mark.parametrize("remaining", [6, 100])
def test_nothing_is_cut_while_enough_remains(remaining):
    result = curtail(HOLDINGS, remaining=remaining, slot_hours=HOUR)
    assert (result.remaining, result.reimbursement) == ({"A": 3, "B": 3}, {"A": 0, "B": 0})


def test_a_full_cut_repays_all_that_was_paid():
    result = curtail(HOLDINGS, remaining=0, slot_hours=HOUR)
    assert (result.lost, result.reimbursement) == ({"A": 3, "B": 3}, {"A": 1, "B": 6})


def test_exact_amounts_add_up_over_slots_before_they_are_rounded():
    result = curtail(HOLDINGS, remaining=5, slot_hours=HOUR)
    assert result.remaining == {"A": 2, "B": 2}
    assert result.reimbursement["A"] == Decimal("0.33")
    assert round_half_up(3 * result.exact_reimbursement["A"]) == Decimal("1.00")


def test_a_holder_of_nothing_loses_nothing():
    result = curtail([Holding("A", 0, 100)], remaining=0, slot_hours=HOUR)
    assert (result.remaining, result.reimbursement) == ({"A": 0}, {"A": 0})


def test_negative_capacity_is_refused():
    with pytest.raises(Invalid, match="Remaining"):
        curtail(HOLDINGS, remaining=-1, slot_hours=HOUR)


@pytest.mark.parametrize(("mills", "text"), [(4, "0.00"), (5, "0.01"), (25, "0.03"), (-5, "-0.01")])
def test_half_a_cent_goes_away_from_zero(mills, text):
    assert str(round_half_up(Fraction(mills, 1000))) == text
