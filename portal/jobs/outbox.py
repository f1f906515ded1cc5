"""Events, written in the transaction that causes them and handled in the queue."""

from collections import defaultdict
from collections.abc import Sequence

from django.db import transaction

from portal import time
from portal.jobs.models import Event
from portal.jobs.queue import Job, enqueue

_FEW = 4
_subscribers: defaultdict[str, list[Job]] = defaultdict(list)


def subscribe(name: str, job: Job) -> None:
    """Have `job` called with each such event's payload as keyword arguments."""
    _subscribers[name].append(job)


def publish(name: str, **payload: object) -> None:
    publish_many(name, [payload])


def publish_many(name: str, payloads: Sequence[dict[str, object]]) -> None:
    """Many events cost the caller one job, which queues the subscribers' jobs for it."""
    now = time.now()
    Event.objects.bulk_create(Event(name=name, payload=each, created_at=now) for each in payloads)
    if len(payloads) > _FEW and _subscribers[name]:
        enqueue(fan_out, name=name, payloads=payloads)
    else:
        fan_out(name=name, payloads=payloads)


@transaction.atomic(savepoint=False)
def fan_out(*, name: str, payloads: Sequence[dict[str, object]]) -> None:
    for payload in payloads:
        for job in _subscribers[name]:
            enqueue(job, **payload)
