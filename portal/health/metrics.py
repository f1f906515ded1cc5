"""Prometheus metrics. None names an organisation or an auction.

Requests are counted for each node, over all its workers. The rest is the whole portal's.
"""

import os
from collections.abc import Iterator

from django.db import DatabaseError
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from portal.health import queries

_BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)
_own = CollectorRegistry()
_requests = Counter("tieline_requests", "Answers, by status.", ["status"], registry=_own)
_seconds = Histogram("tieline_request_seconds", "Time to answer.", buckets=_BUCKETS, registry=_own)
_bid_seconds = Histogram(
    "tieline_bid_seconds", "Time to answer a bid.", ["outcome"], buckets=_BUCKETS, registry=_own
)
_bid_routes: set[str] = set()


def time_as_bids(*routes: str) -> None:
    """Count the writes to the routes of these names as bids."""
    _bid_routes.update(routes)


def observe(*, route: str, method: str, status: int, seconds: float) -> None:
    _requests.labels(status).inc()
    _seconds.observe(seconds)
    if route in _bid_routes and method in ("PUT", "POST"):
        outcome = "answered" if status < 400 else "refused" if status < 500 else "failed"
        _bid_seconds.labels(outcome).observe(seconds)


def exposition() -> bytes:
    registry = CollectorRegistry()
    if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        MultiProcessCollector(registry)
    else:
        registry.register(_own)
    registry.register(_Portal())
    return generate_latest(registry)


class _Portal(Collector):
    def collect(self) -> list[Metric]:
        try:
            gauges = list(_gauges(queries.state()))
        except DatabaseError:
            gauges = []
        return [_gauge("database_up", "Whether the database answers.", bool(gauges)), *gauges]


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"tieline_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(f"tieline_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _gauges(state: queries.State) -> Iterator[Metric]:
    yield _by("check", "ready", "The checks of /readyz.", {c.name: c.is_ok for c in state.checks})
    silences = {role: silence.total_seconds() for role, silence in state.silences.items()}
    yield _by("role", "heartbeat_age_seconds", "Since a process of the role was heard.", silences)
    lag, wait = state.clock_lag, state.longest_wait
    yield _gauge("clock_lag_seconds", "How long the oldest due transition has waited.", lag)
    yield _gauge("auctions_set_aside", "Auctions that wait for the admin.", state.gates.set_aside)
    for field, meaning in (
        ("expected", "Coming auctions that the calendar calls for."),
        ("created", "Those of them that exist."),
    ):
        values = {name: getattr(each, field) for name, each in state.calendars.items()}
        yield _by("calendar", f"auctions_{field}", meaning, values)
    yield _gauge("jobs_waiting", "Jobs that no worker has taken yet.", state.jobs_waiting)
    yield _gauge("job_wait_seconds", "How long the oldest of them has waited.", wait)
    failing = sum(kind["jobs"] for kind in state.failing_jobs)
    yield _gauge("jobs_failing", "Jobs that failed in the last five minutes.", failing)
