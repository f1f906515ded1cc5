"""Delivers parcels from the queue, and tries again when they fail.

However many targets are slow, the courier holds one worker, and hands it back after each shift.
Targets are served side by side in threads, each one parcel at a time. Only `wire.send` runs in
those threads, so no transaction is open while a target is waited for.
"""

import logging
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from datetime import datetime, timedelta
from time import monotonic
from typing import Any, NamedTuple

import msgspec
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from interchange.outbound import wire
from interchange.outbound.models import Attempt, Parcel, Shift, Status
from portal import time
from portal.errors import Conflict, Refusal
from portal.jobs.queue import enqueue

logger = logging.getLogger(__name__)

RETRIES = [timedelta(seconds=s) for s in (10, 60, 300, 1800, 7200, 21_600, 43_200, 86_400)]
REST = timedelta(minutes=1)  # for the other parcels of a target that gave no answer
LANES = 32
SHIFT_SECONDS = 10  # after which it starts no further attempt
LEASE = timedelta(seconds=90)  # longer than the queue lets a job run
LOG_LENGTH = 50


class Verdict(NamedTuple):
    status: Status  # pending: try again
    outcome: str


@dataclass(frozen=True)
class Carrier:
    """One kind of parcel. `judge` may change the parcel, which is saved afterwards."""

    model: type[Parcel]
    wrap: Callable[[Any], wire.Post]
    judge: Callable[[Any, wire.Answer], Verdict]
    on_failure: Callable[[Any], None]

    def due(self, now: datetime) -> QuerySet[Any]:
        return self.model.objects.filter(next_attempt_at__lte=now)


class _Trip(NamedTuple):
    carrier: Carrier
    parcel: Parcel


_carriers: list[Carrier] = []


def register(carrier: Carrier) -> None:
    _carriers.append(carrier)


def fresh(now: datetime) -> dict[str, Any]:
    """The fields of a new parcel that is due at once."""
    return {"created_at": now, "queued_at": now, "next_attempt_at": now}


def send_again(parcel: Parcel) -> None:
    now = time.now()
    finished = type(parcel).objects.filter(pk=parcel.pk).exclude(status=Status.PENDING)
    waiting = type(parcel).objects.filter(pk=parcel.pk, next_attempt_at__gt=now)
    changes = {"status": Status.PENDING, "queued_at": now, "next_attempt_at": now, "failures": 0}
    if not (finished | waiting).update(**changes):
        raise Conflict(_("It is being sent now."), code="already_due")
    parcel.refresh_from_db()


def abandon(parcels: QuerySet[Any]) -> None:
    parcels.filter(status=Status.PENDING).update(status=Status.FAILED, next_attempt_at=None)


def summon() -> None:
    """The clock's duty: queue the courier if it has work. The clock itself sends nothing."""
    now = time.now()
    if any(carrier.due(now).exists() for carrier in _carriers):
        with transaction.atomic():
            if _claim("queued_until", now):
                enqueue(work)


def work() -> None:
    if not _claim("running_until", time.now()):
        return
    pool = ThreadPoolExecutor(LANES)
    try:
        _work_shift(pool)
    finally:
        pool.shutdown(wait=False)
        Shift.objects.update(queued_until=None, running_until=None)


def _claim(field: str, now: datetime) -> bool:
    Shift.objects.get_or_create(pk=1)
    free = Shift.objects.filter(Q((field, None)) | Q((f"{field}__lte", now)))
    return bool(free.update(**{field: now + LEASE}))


def _work_shift(pool: ThreadPoolExecutor) -> None:
    last_start = monotonic() + SHIFT_SECONDS
    trips: dict[Future[wire.Answer], _Trip] = {}
    while monotonic() < last_start + wire.SECONDS + 2:
        starting = _next(trips.values()) if monotonic() < last_start else []
        if not (starting or trips):
            return
        for trip in starting:
            try:
                trips[pool.submit(wire.send, trip.carrier.wrap(trip.parcel))] = trip
            except Exception as error:
                _record(trip, wire.Answer(fault=_own_fault(error)))
        for future in wait(trips, timeout=0.5, return_when=FIRST_COMPLETED).done:
            _record(trips.pop(future), future.result())
    for trip in trips.values():  # a look-up of a name cannot be cut off
        _record(trip, wire.timed_out())


def _next(under_way: Collection[_Trip]) -> list[_Trip]:
    """The oldest due parcel of each target that is not being served."""
    now = time.now()
    found: list[_Trip] = []
    for carrier in _carriers:
        busy = [trip.parcel.target_id for trip in under_way if trip.carrier is carrier]
        due = carrier.due(now).exclude(target__in=busy)
        oldest = due.order_by("target_id", "pk").distinct("target_id").values("pk")
        parcels = due.filter(pk__in=oldest).order_by("failures", "pk")[:LANES]
        found += [_Trip(carrier, parcel) for parcel in parcels]
    found.sort(key=lambda trip: trip.parcel.failures)  # healthy targets first
    return found[: LANES - len(under_way)]


def _own_fault(error: Exception) -> str:
    if isinstance(error, Refusal):
        return error.message
    logger.error("A delivery failed inside the portal", exc_info=error)
    return _("The portal could not process this delivery.")


@transaction.atomic
def _record(trip: _Trip, answer: wire.Answer) -> None:
    carrier, now = trip.carrier, time.now()
    parcel = carrier.model.objects.select_for_update().filter(pk=trip.parcel.pk).first()
    if parcel is None:  # its target was deleted meanwhile
        return
    try:
        status, outcome = carrier.judge(parcel, answer)
    except Exception as error:
        status, outcome = Status.PENDING, _own_fault(error)
    was_abandoned = parcel.status == Status.FAILED
    parcel.next_attempt_at = None
    if status == Status.DELIVERED:
        parcel.delivered_at = now
    else:
        if status == Status.PENDING and parcel.failures < len(RETRIES) and not was_abandoned:
            parcel.next_attempt_at = now + RETRIES[parcel.failures]
        else:
            status = Status.FAILED
        parcel.failures += 1
    outcome = "".join(filter(str.isprintable, outcome[:500]))  # it may quote the target
    attempt = Attempt(now, answer.status or None, outcome, answer.milliseconds)
    parcel.status = status
    parcel.log = [*parcel.log, msgspec.to_builtins(attempt)][-LOG_LENGTH:]
    parcel.save()
    if not answer.status:
        others = carrier.due(now).filter(target=parcel.target_id)
        others.update(next_attempt_at=now + REST)
    if status == Status.FAILED and not was_abandoned:
        carrier.on_failure(parcel)
