from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from portal.errors import Conflict, Invalid
from trading.mechanisms import balancing
from trading.mechanisms.balancing import Entered, Entity, PriceLimits

FREE = Entity("free", 1000)
PLANT = Entity("plant", 1000, 400)
LOAD = Entity("load", 1000, load_portfolio=True, indivisible_approved=True)
LIMITS = PriceLimits(-5000, 50000)


def check(direction, text, entity=FREE, product="mfrr"):
    """Steps are written as level@price, with ! for an indivisible one."""
    entered = [
        Entered(*map(Decimal, step.rstrip("!").split("@")), step.endswith("!"))
        for step in text.split()
    ]
    return balancing.check_offer(entity, direction, product, entered, LIMITS)


def ladder(levels):
    return " ".join(f"{level}@5" for level in levels)


# The accepted steps, the refused ones, and the refusal's code, step and words.
RULES = {
    "1 steps": ("up", FREE, "5@1", "", "step_count", None, "from 1 to 10 steps, not 0"),
    "1 price decimals": ("up", FREE, "5@1.250", "5@1.255", "decimals", 1, "two decimals"),
    "1 level decimals": ("up", FREE, "5.10@1", "5.15@1", "decimals", 1, "one decimal"),
    "1 finite": ("up", FREE, "5@0", "5@NaN", "out_of_range", 1, "a number"),
    "1 minimum up": ("up", FREE, "0.5@1 1@1", "0.9@1", "minimum_quantity", 1, "1.0 to 100.0 MW"),
    "1 minimum down": ("down", FREE, "1@1 0@1", "0.9@1", "minimum_quantity", 1, "1.0 to 100.0 MW"),
    "1 capacity": ("up", FREE, "100@1", "100.1@1", "over_capacity", 1, "1.0 to 100.0 MW"),
    "1 rising": ("up", FREE, "5@1 5.1@1", "5@1 5@1", "level_order", 2, "5.1 to 100.0 MW"),
    "1 no room": ("up", FREE, "99.9@1 100@1", "100@1 100@1", "level_order", 2, "No quantity fits"),
    "1 falling": ("down", FREE, "5@1 4.9@1", "5@1 5@1", "level_order", 2, "0.0 to 4.9 MW"),
    "1 negative": ("down", FREE, "5@1 0@1", "5@1 -1@1", "out_of_range", 2, "0.0 to 4.9 MW"),
    "2 count": (
        "up",
        FREE,
        ladder(range(1, 11)),
        ladder(range(1, 12)),
        "step_count",
        None,
        "12.2.2",
    ),
    "2 prices": ("up", FREE, "5@2 6@2 7@3", "5@2 6@1.99", "price_order", 2, "2.00 to 500.00 EUR"),
    "2 technical minimum": (
        "up",
        PLANT,
        "40@1",
        "39.9@1 50@1",
        "technical_minimum",
        1,
        "40.0 to 100.0",
    ),
    "3 count": (
        "down",
        FREE,
        ladder(range(10, 0, -1)),
        ladder(range(11, 0, -1)),
        "step_count",
        None,
        "12.2.3",
    ),
    "3 prices": ("down", FREE, "6@2 5@2 4@1", "6@2 5@2.01", "price_order", 2, "-50.00 to 2.00 EUR"),
    "3 technical minimum": (
        "down",
        PLANT,
        "50@1 40@1",
        "50@1 39.9@1",
        "technical_minimum",
        2,
        "40.0 to 49.9",
    ),
    "4 maximum": ("up", FREE, "5@500", "5@500.01", "price_limit", 1, "-50.00 to 500.00 EUR"),
    "4 minimum": ("down", FREE, "5@-50", "5@-50.01", "price_limit", 1, "-50.00 to 500.00 EUR"),
    "6 load only": (
        "up",
        replace(LOAD, load_portfolio=False),
        "5@1",
        "5@1!",
        "not_eligible",
        1,
        "12.2.6",
    ),
    "6 approval": (
        "up",
        replace(LOAD, indivisible_approved=False),
        "5@1",
        "5@1!",
        "not_approved",
        1,
        "12.2.6",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_an_offer_at_the_edge_of_a_rule_is_accepted(rule):
    direction, entity, text, *_ = RULES[rule]
    steps = check(direction, text, entity)
    shown = [[balancing.megawatts(step.quantity), balancing.euros(step.price)] for step in steps]
    assert shown == [list(map(Decimal, step.split("@"))) for step in text.split()]


@pytest.mark.parametrize("rule", RULES)
def test_an_offer_past_a_rule_is_refused_with_its_step_and_range(rule):
    direction, entity, _, text, code, step, words = RULES[rule]
    with pytest.raises(Invalid) as refusal:
        check(direction, text, entity)
    [fault] = refusal.value.faults
    assert (fault.code, fault.where.get("step")) == (code, step)
    assert words in fault.message


def test_an_approved_load_may_offer_indivisible_steps_for_mfrr_only():
    assert check("up", "5@1 6@1!", LOAD) == [(50, 100, False), (60, 100, True)]
    with pytest.raises(Invalid, match="Step 2: Only mFRR"):
        check("up", "5@1 6@1!", LOAD, "afrr")


def test_price_limits_need_two_months_notice():
    issued = date(2027, 1, 15)
    balancing.check_limits(PriceLimits(0, 1, date(2027, 3, 15)), issued_on=issued)
    with pytest.raises(Invalid, match="from 2027-03-15 or later"):
        balancing.check_limits(PriceLimits(0, 1, date(2027, 3, 14)), issued_on=issued)
    with pytest.raises(Invalid, match=r"maximum price must be from 0\.02"):
        balancing.check_limits(PriceLimits(2, 1, date(2027, 3, 15)), issued_on=issued)


def test_the_limits_are_those_of_the_dispatch_period():
    old, new = PriceLimits(0, 1, date(2027, 1, 1)), PriceLimits(0, 2, date(2027, 3, 15))
    assert balancing.limits_for([new, old], datetime(2027, 3, 14, 22, 30, tzinfo=UTC)) == old
    assert balancing.limits_for([new, old], datetime(2027, 3, 14, 23, tzinfo=UTC)) == new
    with pytest.raises(Conflict, match="no price limits for 2026-12-31"):
        balancing.limits_for([new, old], datetime(2026, 12, 31, tzinfo=UTC))


def test_the_technical_minimum_lies_within_the_capacity():
    balancing.check_entity(Entity("x", 10, 10))
    with pytest.raises(Invalid, match=r"from 0\.0 to 1\.0 MW, not 1\.1"):
        balancing.check_entity(Entity("x", 10, 11))
