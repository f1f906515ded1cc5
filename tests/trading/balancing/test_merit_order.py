from datetime import timedelta
from decimal import Decimal
from threading import Event

import pytest
from django.db import connection

from tests.races import PATIENCE, in_thread, until_done_or_blocked
from tests.trading.balancing import support
from tests.trading.balancing.support import DAY, gate, offer, sheet
from trading.balancing import days
from trading.balancing.entities import operations as entities
from trading.balancing.merit import queries
from trading.balancing.offers import operations as offers
from trading.mechanisms import balancing as rules

HERE = f"balancing/areas/alpine/days/{DAY}/"
MERIT = f"{HERE}merit-order/?product=mfrr&direction=up"
PAGE = f"/balancing/merit-order/?day={DAY}"


def blocks(world, period):
    found = world.api(world.operator).read(f"{MERIT}&period={period}")["blocks"]
    return [(each["entity"], each["quantity"], each["price"]) for each in found]


def test_a_period_is_sealed_from_operator_and_platform_until_its_gate(world, provider, up):
    offer(provider, up, {1: [(50, "11.11")], 2: [(50, "77.77")]})
    world.clock.set(gate(up, 1) - timedelta(microseconds=1))
    for actor in (world.operator, world.admin):
        assert world.api(actor).call("GET", MERIT).json()["code"] == "sealed"
    offer(provider, up, {3: [(50, "77.77")]})
    world.clock.set(gate(up, 1))
    for actor in (world.operator, world.admin):
        api, browser = world.api(actor), world.browser(actor)
        assert api.call("GET", f"{MERIT}&period=2").json()["code"] == "sealed"
        assert "sealed until" in browser.get(f"{PAGE}&period=2").text
        assert browser.get(f"{PAGE}&period=2&export=csv").status_code == 409
        answers = [api.call("GET", MERIT), api.call("GET", f"{MERIT}&export=csv")]
        answers += [browser.get(PAGE), browser.get(f"{PAGE}&export=csv&whole_day=1")]
        for answer in answers:
            assert "11.11" in answer.text and "77.77" not in answer.text
            assert "UP-002" not in answer.text
        assert "UP-001" in answers[-1].text


def test_equal_prices_rank_by_when_that_period_was_last_changed(world, area, provider, up):
    second = sheet(support.approved(world, provider, area, "G2"))
    for where, periods in ((up, [1, 2]), (second, [1, 2])):
        offer(provider, where, {n: [(50, 10)] for n in periods})
        world.clock.advance(minutes=1)
    offer(provider, up, {1: [(50, 10)], 2: [(60, 10)]})
    world.clock.set(gate(up, 2))
    assert [[block[0] for block in blocks(world, n)] for n in (1, 2)] == [
        ["G1", "G2"],
        ["G2", "G1"],
    ]


def test_new_figures_and_retirement_touch_only_periods_still_open(world, provider, unit, up):
    offer(provider, up, {n: [(100, 10)] for n in (1, 2, 3)})
    world.clock.set(gate(up, 1))
    entities.amend(
        actor=world.operator,
        entity=unit,
        capacity=Decimal(70),
        technical_minimum=None,
        reason="Derated.",
    )
    world.clock.set(gate(up, 2))
    entities.retire(actor=provider, entity=unit, reason="Sold.")
    world.clock.set(gate(up, 3))
    assert [blocks(world, n) for n in (1, 2, 3)] == [
        [("G1", "100.0", "10.00")],
        [("G1", "70.0", "10.00")],
        [],
    ]


@pytest.fixture
def request_for(world, area, provider, up):
    """G1 offers up to 100 MW at 50, and L1 an indivisible 30 MW at 10."""
    offer(provider, up, {1: [(100, 50)]})
    offer(provider, sheet(support.indivisible_load(world, provider, area)), {1: [(30, 10, True)]})
    world.clock.set(gate(up, 1))
    asked = {"period": 1, "product": "mfrr", "direction": "up"}
    return lambda mw, **levels: asked | {"requirement": mw, "scheduled": levels}


def test_a_selection_is_the_cheapest_that_keeps_the_rules_and_is_kept(world, request_for):
    api, route = world.api(world.operator), f"{HERE}selections/"
    running = api.write("POST", route, request_for(40, G1=20, L1=0))
    assert (running["cost"], running["shortfall"]) == ("800.000", "0.0")
    # From standstill G1 cannot give only 10 MW, so the cheap indivisible step is passed over.
    stopped = api.write("POST", route, request_for(40, G1=0, L1=0))
    assert [(b["entity"], b["selected"]) for b in stopped["blocks"]] == [
        ("L1", "0.0"),
        ("G1", "40.0"),
    ]
    short = api.write("POST", route, request_for(200, G1=20, L1=0))
    assert (short["selected"], short["shortfall"]) == ("110.0", "90.0")
    assert api.read(f"balancing/selections/{stopped['id']}/") == stopped


def test_a_selection_refuses_missing_unknown_and_impossible_levels(world, request_for):
    api = world.api(world.operator)
    for levels, entity in (
        ({"G1": 20}, "L1"),
        ({"G1": 101, "L1": 0}, "G1"),
        ({"G1": "20.05", "L1": 0}, "G1"),
        ({"G1": 20, "L1": 0, "X": 0}, "X"),
    ):
        refusal = api.call("POST", f"{HERE}selections/", request_for(40, **levels)).json()
        assert [error["entity"] for error in refusal["errors"]] == [entity]
    assert api.read("balancing/selections/")["results"] == []


@pytest.mark.django_db(transaction=True)
def test_the_solver_runs_outside_the_transaction_of_an_idempotency_key(
    world, request_for, monkeypatch
):
    seen, select = [], rules.select
    monkeypatch.setattr(
        rules, "select", lambda *args: seen.append(connection.in_atomic_block) or select(*args)
    )
    api, sent = world.api(world.operator), request_for(40, G1=20, L1=0)
    first, second = (
        api.write("POST", f"{HERE}selections/", sent, headers={"Idempotency-Key": "k"})
        for _ in range(2)
    )
    assert first == second and set(seen) == {False}


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("locked", [True, False], ids=["with the lock", "control"])
def test_the_merit_order_waits_for_an_offer_that_was_in_time(
    world, provider, up, monkeypatch, locked
):
    in_time, go_on = Event(), Event()

    def pause(*args, **details):
        in_time.set()
        assert go_on.wait(PATIENCE)

    monkeypatch.setattr(offers, "_audit", pause)
    if not locked:
        monkeypatch.setattr(days, "lock_area", lambda area, shared=False: None)
    closes = gate(up, 1)
    offering = in_thread(offer, provider, up, {1: [(50, 10)]})
    assert in_time.wait(PATIENCE)
    world.clock.set(closes)
    reading = in_thread(queries.final_offers, world.operator, up.where, "mfrr", "up", 1)
    until_done_or_blocked(reading)
    go_on.set()
    assert offering.result().version == 1
    [counted] = reading.result().values()
    assert len(counted) == (1 if locked else 0)
