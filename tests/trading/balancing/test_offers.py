import json
from datetime import UTC, date, datetime, timedelta

import pytest

from auctions.lifecycle.gate import GateClosed
from portal import verification
from portal.audit import queries as audit
from portal.errors import Conflict, Forbidden
from tests.tampering import tamper
from tests.trading.balancing.support import DAY, body, gate, offer, path, sheet, standing
from trading.balancing.models import OfferSet
from trading.balancing.offers.operations import copied


def test_a_submission_replaces_the_periods_it_names_and_each_version_is_kept(world, provider, up):
    api = world.api(provider)
    assert api.read(path(up))["version"] == 0
    first = api.write("PATCH", path(up), body({1: [("20", "-5.5"), (99.9, 7)], 2: [(50, 1)]}))
    second = api.write("PATCH", path(up), body({2: [], 3: [(60, 2)]}, replaces=1))
    assert standing(up) == {1: [(200, -550), (999, 700)], 3: [(600, 200)]}
    assert second["changed"] == [2, 3]
    assert first["offers"][0]["steps"][0] == {
        "quantity": "20.0",
        "price": "-5.50",
        "indivisible": False,
    }
    assert api.read(f"{path(up)}versions/1/") == first
    assert api.write("PATCH", path(up), {"offers": second["offers"]}) == second
    stale = api.call("PATCH", path(up), body({1: []}, replaces=1))
    assert stale.json()["code"] == "stale_version"
    receipts = [each["receipt"] for each in api.read("balancing/receipts/")["results"]]
    assert receipts == [second["receipt"], first["receipt"]]


def test_a_refusal_names_period_step_rule_and_range_and_changes_nothing(world, provider, up):
    offer(provider, up, {1: [(50, 10)]})
    api = world.api(provider)
    sent = {
        1: [(60, 10)],
        2: [(50, 10), (60, 9)],
        3: [(19.9, 1)],
        4: [(20 + n, 1) for n in range(11)],
    }
    errors = api.call("PATCH", path(up), body(sent)).json()["errors"]
    assert [(e["period"], e.get("step"), e["code"]) for e in errors] == [
        (2, 2, "price_order"),
        (3, 1, "technical_minimum"),
        (4, None, "step_count"),
    ]
    assert errors[0]["message"] == (
        "Period 2 (00:30–01:00). Step 2: The price must be from 10.00 to 1,000.00 EUR, not 9.00. "
        "Prices never fall through an upward offer (Art. 12.2.2)."
    )
    twice = {"offers": body({1: []})["offers"] * 2}
    for bad in (twice, body({49: []}), body({1: [("NaN", 1)]}), body({1: [("1e999", 1)]}), [], {}):
        assert api.call("PATCH", path(up), bad).status_code == 400
    assert standing(up) == {1: [(500, 1000)]}


def test_an_offer_counts_up_to_its_gate_and_never_changes_after_it(world, provider, up):
    world.clock.set(gate(up, 1) - timedelta(microseconds=1))
    offer(provider, up, {1: [(50, 10)]})
    world.clock.set(gate(up, 1))
    for late in ([(50, 11)], []):
        with pytest.raises(GateClosed, match="11 Jan 2027, 23:00:00 CET"):
            offer(provider, up, {1: late, 2: [(50, 10)]})
    assert standing(up) == {1: [(500, 1000)]}
    assert offer(provider, up, {1: [(50, 10)], 2: [(50, 10)]}).changed == [2]


def test_offers_are_taken_fourteen_days_ahead(provider, unit):
    assert offer(provider, sheet(unit, date(2027, 1, 25)), {1: [(50, 10)]}).version == 1
    with pytest.raises(Conflict, match="up to 25 Jan 2027"):
        offer(provider, sheet(unit, date(2027, 1, 26)), {1: [(50, 10)]})


def test_the_platform_cannot_tell_from_the_audit_log_who_has_offered(world, provider, up):
    offer(provider, up, {1: [(50, 10)]})

    def seen(actor):
        return audit.entries(actor).filter(action="balancing_offers.submitted").count()

    assert (seen(provider), seen(world.admin)) == (1, 0)
    world.clock.set(gate(up, 48))
    assert seen(world.admin) == 1


def test_a_suspended_provider_can_only_withdraw(provider, up):
    offer(provider, up, {1: [(50, 10)]})
    provider.organisation.status = "suspended"
    with pytest.raises(Forbidden):
        offer(provider, up, {2: [(50, 10)]})
    offer(provider, up, {1: []})
    assert standing(up) == {}


def test_a_period_is_copied_to_those_named_or_to_all_that_are_open(world, provider, up):
    offer(provider, up, {1: [(50, 10)]})
    world.clock.set(gate(up, 3))
    api, route = world.api(provider), f"{path(up)}copy/"
    assert api.write("POST", route, {"from_period": 1, "to_periods": [7, 9]})["changed"] == [7, 9]
    assert api.call("POST", route, {"from_period": 1, "to_periods": [2]}).status_code == 409
    assert api.call("POST", route, {"from_period": 2}).status_code == 400
    api.write("POST", route, {"from_period": 1})
    assert list(standing(up)) == [1, *range(4, 49)]


@pytest.mark.parametrize(
    ("day", "sources"),
    [
        (date(2027, 3, 28), [1, 2, 3, 4, *range(7, 49)]),
        (date(2027, 10, 31), [1, 2, 3, 4, 5, 6, *range(5, 49)]),
    ],
)
def test_a_day_is_copied_by_the_clock_onto_a_clock_change_day(world, provider, unit, day, sources):
    eve = day - timedelta(days=1)
    world.clock.set(datetime(day.year, day.month, 20, tzinfo=UTC))
    offer(provider, sheet(unit, eve), {n: [(50, n)] for n in range(1, 49)})
    entries = copied(sheet(unit, day), from_day=eve)
    assert [steps[0].price for steps in entries.values()] == sources
    world.api(provider).write("POST", f"{path(sheet(unit, day))}copy/", {"from_day": eve})
    assert list(standing(sheet(unit, day))) == list(range(1, len(sources) + 1))


def grid_post(rows, **more):
    cells = [[*row, *[""] * (20 - len(row))] for row in rows.values()]
    return {"periods": ",".join(map(str, rows)), "cells": json.dumps(cells), "replaces": 0, **more}


def test_a_gate_that_closes_under_the_grid_shifts_no_row(world, provider, up):
    browser, rows = world.browser(provider), {1: ["50", "1"], 2: ["60,5", "2"]}
    world.clock.set(gate(up, 1))
    page = browser.post(up.get_absolute_url(), grid_post(rows))
    assert "The gate closed" in page.text and 'value="60,5"' in page.text
    browser.post(up.get_absolute_url(), grid_post(rows | {1: []}))
    assert standing(up) == {2: [(605, 200)]}


def test_the_grid_refuses_half_a_step_and_a_colleagues_newer_version(world, provider, up):
    browser, url = world.browser(provider), up.get_absolute_url()
    assert "Step 1, price: the cell is empty" in browser.post(url, grid_post({1: ["50"]})).text
    assert "did not arrive whole" in browser.post(url, {"cells": "[[", "periods": "1"}).text
    offer(provider, up, {1: [(50, 10)]})
    assert "version 1 stands" in browser.post(url, grid_post({1: ["60", "1"]})).text
    assert standing(up) == {1: [(500, 1000)]}


def test_copying_a_day_on_the_page_registers_nothing(world, provider, unit, up):
    offer(provider, up, {1: [(50, 10)], 2: [(60, 10)]})
    after = sheet(unit, DAY + timedelta(days=1))
    sent = grid_post({1: []}, copy_day="", from_day=DAY)
    assert "2 periods differ" in world.browser(provider).post(after.get_absolute_url(), sent).text
    assert standing(after) == {}


def test_verify_finds_altered_and_late_offers(provider, up):
    receipt = offer(provider, up, {1: [(50, 10)]}).receipt
    assert verification.differences() == []
    tamper(OfferSet.objects.all(), registered_at=gate(up, 1))
    assert verification.differences() == [
        f"The balancing offers {receipt} change period 1 after its gate."
    ]
    tamper(OfferSet.objects.all(), packed="[]")
    assert "do not match their checksum" in verification.differences()[0]
