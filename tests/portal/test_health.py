import json
import logging
import os
import subprocess
import sys
import threading
from datetime import timedelta

import pytest
from django.core.cache import caches
from django.db import connection, transaction
from django.utils import timezone
from django_q.brokers import get_broker
from django_q.conf import Conf
from django_q.models import OrmQ, Task
from django_q.signing import SignedPackage
from prometheus_client.parser import text_string_to_metric_families

from auctions.calendar.operations import fill_calendar
from auctions.gas import series
from portal.health import operations
from portal.jobs import clock, queue
from portal.runtime.logs import JsonFormatter
from tests.auctions.calendar.helpers import product
from tests.gas import Gas
from tests.world import entries

TOKEN = "for the scraper alone, and long enough"


@pytest.fixture
def scrape(client, settings):
    settings.TIELINE_METRICS_TOKEN = TOKEN

    def read():
        caches["local"].clear()
        answer = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
        return {
            " ".join([sample.name.removeprefix("tieline_"), *sample.labels.values()]): sample.value
            for family in text_string_to_metric_families(answer.text)
            for sample in family.samples
        }

    return read


def test_readiness_notices_a_dead_clock_a_dead_queue_and_a_stuck_gate(
    world, client, monkeypatch, scrape
):
    def failing():
        answer = client.get("/readyz", headers={"Host": "node-2.internal"})
        names = [name for name, is_ok in answer.json()["checks"].items() if not is_ok]
        assert (answer.status_code, client.get("/healthz").status_code) == (
            503 if names else 200,
            200,
        )
        return names

    def turn_the_clock():
        stop = threading.Event()
        monkeypatch.setattr(clock, "tick", stop.set)  # it runs, but moves no gate
        clock.run(stop)

    monkeypatch.setattr(operations, "BEAT_SECONDS", 0)
    auction = world.auction()
    OrmQ.objects.all().delete()
    assert failing() == ["clock", "queue"]
    turn_the_clock()
    get_broker().dequeue()
    assert failing() == []
    world.clock.advance(seconds=21)
    get_broker().dequeue()
    assert failing() == ["clock"]
    assert "Last heard 21 s ago" in world.browser(world.admin).get("/").text
    world.clock.set(auction.closes_at + timedelta(seconds=61))
    turn_the_clock()
    assert failing() == ["queue", "gates"]
    assert scrape()["clock_lag_seconds"] == 61

    Task.objects.create(
        id="1", group="a.job", started=world.clock.now, stopped=world.clock.now, success=False
    )
    shown = world.api(world.admin).read("operations/")
    assert [(each["role"], each["is_alive"]) for each in shown["processes"]] == [
        ("clock", True),
        ("queue", False),
    ]
    assert shown["failing_jobs"] == [{"job": "a.job", "jobs": 1, "tries": 0}]
    assert "a.job" in world.browser(world.admin).get("/operations/").text
    world.clock.advance(days=2)
    operations.forget_the_past()
    assert not Task.objects.exists()

    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL transaction_read_only = on")
        assert client.get("/healthz").json() == {"status": "database read-only"}
        transaction.set_rollback(True)


def test_metrics_need_their_token_and_count_bids_and_missing_auctions(
    world, client, settings, scrape
):
    for settings.TIELINE_METRICS_TOKEN, given in (("", "Bearer "), (TOKEN, "Bearer another")):
        assert client.get("/metrics", headers={"Authorization": given}).status_code == 401
    route, api = f"auctions/{world.auction().code}/bids/", world.api(world.bidder())
    product(world, "id1", standing_offer=100)
    gas = Gas(world)
    daily = series.create_series(
        actor=gas.exit, point=gas.point, operator=None, runtime="daily", days_ahead=2
    )
    before = scrape()
    api.write("PUT", route, {"bids": entries((1, "1.00", 1))})
    api.call("PUT", route, {"bids": entries((9, "1.00", 1))})
    api.read(route)
    world.clock.advance(days=1)
    after = scrape()
    for outcome in ("answered", "refused"):
        name = f"bid_seconds_count {outcome}"
        assert after[name] - before.get(name, 0) == 1
    fill_calendar()
    series.fill(series_id=daily.pk)
    filled = scrape()
    for name in ("electricity", "gas"):
        expected, created = f"auctions_expected {name}", f"auctions_created {name}"
        assert after[expected] - 1 == after[created]
        assert filled[expected] == filled[created]


def test_a_scrape_adds_up_all_workers(db, scrape, tmp_path, monkeypatch):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    worker = "import prometheus_client as p; p.Counter('tieline_requests', '').inc(2)"
    for _ in range(2):
        subprocess.run([sys.executable, "-c", worker], env=os.environ, check=True)
    assert scrape()["requests_total"] == 4


def test_logs_carry_the_request_id_and_neither_bids_nor_secrets(world, caplog, monkeypatch):
    def fail(*, entries, **others):
        raise ValueError(entries)

    auction, api = world.auction(), world.api(world.bidder())
    monkeypatch.setattr("auctions.bidding.operations.submit_bids", fail)
    caplog.handler.setFormatter(JsonFormatter())
    api.raise_request_exception = False
    failed = api.call("PUT", f"auctions/{auction.code}/bids/", {"bids": entries((1, "9876.54", 1))})
    api.get("/join/hush-hush/?price=9876.54")
    denied = api.call("GET", "operations/")
    logging.getLogger("django-q").error("Failed 'run' (a-b) - ValueError: 9876.54")
    error, answered, missing, refused, _job = map(json.loads, caplog.text.splitlines())
    assert error["request_id"] == answered["request_id"] == failed["X-Request-ID"]
    assert failed["X-Request-ID"] in failed.json()["detail"]
    assert (error["errors"][0]["type"], error["errors"][0]["at"][-1][-4:]) == ("ValueError", "fail")
    assert (answered["status"], missing["route"]) == (500, "/join/<slug:secret>/")
    assert refused["request_id"] == denied["X-Request-ID"] and refused["user"]
    assert not [word for word in ("9876.54", "hush", auction.code) if word in caplog.text]


def test_a_job_queued_under_a_former_secret_is_never_dropped(db, settings, monkeypatch):
    queue.enqueue(operations.forget_the_past)
    former, settings.SECRET_KEY = settings.SECRET_KEY, "another secret " * 4
    monkeypatch.setattr(Conf, "SECRET_KEY", settings.SECRET_KEY)
    assert (get_broker().dequeue(), OrmQ.objects.count()) == ([], 1)
    settings.SECRET_KEY_FALLBACKS = [former]
    OrmQ.objects.update(lock=timezone.now())
    [(_id, payload)] = get_broker().dequeue()
    assert SignedPackage.loads(payload)["args"][0].endswith("forget_the_past")
