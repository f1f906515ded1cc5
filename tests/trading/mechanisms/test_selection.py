import random
from itertools import product

import pytest

from portal.errors import Invalid
from trading.mechanisms.balancing import (
    Entity,
    Offer,
    Step,
    Unsolved,
    merit_order,
    select,
    selection,
    solver,
)


def moves(direction, offer, start):
    """The cost of each level at which the entity may end, found one tenth at a time."""
    sign = 1 if direction == "up" else -1
    costs, level, cost = {start: 0}, start, 0
    for step in offer.steps:
        while sign * level < sign * step.quantity:
            level, cost = level + sign, cost + sign * step.price
            if level >= offer.entity.technical_minimum and (
                level == step.quantity or not step.indivisible
            ):
                costs[level] = cost
    return costs


def random_offer(draw, direction, name, scale):
    least = draw.choice([0, draw.randint(1, 7)])
    count, down = draw.randint(1, 3), direction == "down"
    levels = sorted(draw.sample(range(least, 13), count), reverse=down)
    prices = sorted(
        (draw.randint(-3, 9) * scale + draw.randint(0, 2) for _ in levels), reverse=down
    )
    steps = [Step(*pair, draw.random() < 0.5) for pair in zip(levels, prices, strict=True)]
    return Offer(Entity(name, 12, least), steps)


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize("scale", [1, 10_000_000])
def test_the_selection_equals_brute_force(direction, scale, monkeypatch):
    solved = []
    monkeypatch.setattr(selection, "solve", lambda *given: solved.append(1) or solver.solve(*given))
    draw = random.Random(scale)
    for _ in range(100):
        offers = [random_offer(draw, direction, name, scale) for name in "abc"]
        idle = 0 if direction == "up" else 12
        scheduled = {name: draw.choice([idle, draw.randint(0, 12)]) for name in "abc"}
        requirement = draw.randint(0, 18)
        options = {o.entity.name: moves(direction, o, scheduled[o.entity.name]) for o in offers}
        outcomes = {
            levels: (
                requirement - abs(sum(levels) - sum(scheduled.values())),
                sum(options[name][level] for name, level in zip("abc", levels, strict=True)),
            )
            for levels in product(*options.values())
        }
        best = min(outcome for outcome in outcomes.values() if outcome[0] >= 0)
        found = select(direction, offers, requirement, scheduled)
        assert (
            (found.shortfall, found.cost * 1000) == best == outcomes[tuple(found.levels.values())]
        )
    assert 10 < len(solved) < 90


def test_the_merit_order_ranks_by_the_operators_cost_then_by_time():
    a, b = Entity("a", 100), Entity("b", 100)
    up = [Offer(b, [Step(10, 5), Step(30, 9)]), Offer(a, [Step(20, 5)])]
    assert [(x.entity, x.quantity) for x in merit_order("up", up)] == [
        ("b", 10),
        ("a", 20),
        ("b", 20),
    ]
    down = [Offer(a, [Step(80, 30), Step(50, 20)]), Offer(b, [Step(95, 25)])]
    assert [(x.price, x.quantity) for x in merit_order("down", down)] == [
        (30, 20),
        (25, 5),
        (20, 30),
    ]


PLANT = [Offer(Entity("plant", 100, 40), [Step(100, 5)])]


def test_a_plant_is_not_started_for_less_than_its_minimum():
    found = select("up", PLANT, 39, {"plant": 0})
    assert (found.accepted, found.shortfall) == ([], 39)
    assert select("up", PLANT, 40, {"plant": 0}).levels == {"plant": 40}


@pytest.mark.parametrize("scheduled", [{}, {"plant": 101}, {"plant": -1}])
def test_each_entity_needs_a_scheduled_level(scheduled):
    with pytest.raises(Invalid, match=r"plant needs a scheduled level from 0\.0 to 10\.0 MW"):
        select("up", PLANT, 10, scheduled)


@pytest.mark.parametrize("units", [39, 40])
def test_a_solvers_answer_that_breaks_a_rule_is_discarded(monkeypatch, units):
    monkeypatch.setattr(selection, "solve", lambda chains, _: {chains[0].blocks[0]: units})
    with pytest.raises(Unsolved, match="breaks a rule"):
        select("up", PLANT, 39, {"plant": 0})


def test_a_solver_out_of_time_gives_no_selection(monkeypatch):
    monkeypatch.setattr(solver, "SECONDS", 0.0)
    offers = [Offer(Entity(str(n), 999), [Step(n * 7, n, True)]) for n in range(10, 40)]
    with pytest.raises(Unsolved, match="proved no selection"):
        select("up", offers, 1000, {offer.entity.name: 0 for offer in offers})
