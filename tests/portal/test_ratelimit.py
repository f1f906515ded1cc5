import contextlib
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal import ratelimit
from portal.errors import Throttled
from tests.world import entries


@pytest.fixture
def watch(settings, monkeypatch):
    watch = SimpleNamespace(seconds=0)
    settings.TIELINE_RATE_LIMIT = 1
    monkeypatch.setattr(ratelimit, "monotonic", lambda: watch.seconds)
    monkeypatch.setattr(ratelimit, "_allowances", {})
    return watch


def test_a_flood_costs_neither_a_rival_nor_the_company_itself_a_bid(world, watch, settings):
    noisy, route = world.bidder(), f"auctions/{world.auction().code}/bids/"
    api, body = world.api(noisy), {"bids": entries((1, "1.00", 1))}
    assert [api.call("GET", route).status_code for _ in range(31)] == [200] * 30 + [429]
    refused = world.api(world.colleague(noisy, "bidder")).call("GET", route)
    assert (refused.json()["code"], refused["Retry-After"]) == ("rate_limited", "1")
    assert world.browser(noisy).get("/").status_code == 429
    world.api(world.bidder("Rival")).read(route)
    api.write("PUT", route, body)
    watch.seconds += 1
    assert [api.call("GET", route).status_code for _ in range(2)] == [200, 429]

    counts = set()
    for settings.TIELINE_RATE_LIMIT in (0, 1):
        with CaptureQueriesContext(connection) as queries:
            api.write("PUT", route, body)
        counts.add(len(queries))
    assert len(counts) == 1


def test_many_slow_requests_at_once_run_out_and_one_at_a_time_never_does(watch, settings):
    settings.TIELINE_RATE_LIMIT = 50
    actor = SimpleNamespace(organisation_id=1)

    def work(threads, seconds):
        with contextlib.ExitStack() as stack:
            for _ in range(threads):
                stack.enter_context(ratelimit.admitted(actor, "PUT"))
            watch.seconds += seconds

    for _ in range(100):
        work(1, 20)
    with pytest.raises(Throttled):  # at once, before any of them has ended
        work(5, 0)
    for _ in range(100):
        try:
            work(4, 0.9)
        except Throttled:
            break
    assert 2020 < watch.seconds < 2035 and ratelimit._allowances[1, False].requests > 0
