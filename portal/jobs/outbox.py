"""Events, written in the transaction that causes them and handled in the queue."""

from collections import defaultdict

from portal import time
from portal.jobs.models import Event
from portal.jobs.queue import Job, enqueue

_subscribers: defaultdict[str, list[Job]] = defaultdict(list)


def subscribe(name: str, job: Job) -> None:
    """Have `job` called with each such event's payload as keyword arguments."""
    _subscribers[name].append(job)


def publish(name: str, **payload: object) -> None:
    Event.objects.create(name=name, payload=payload, created_at=time.now())
    for job in _subscribers[name]:
        enqueue(job, **payload)
