"""The clock: it runs every registered duty when due. Several clocks may run at once."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import DatabaseError, connection
from django_scopes import scopes_disabled

from portal import time
from portal.health.models import Role
from portal.health.operations import beat

logger = logging.getLogger(__name__)

# The longest sleep, and so the longest that a newly created deadline goes unnoticed.
LOOK_AGAIN = timedelta(milliseconds=500)

Duty = Callable[[], datetime | None]


@dataclass
class _Entry:
    duty: Duty
    every: timedelta | None
    last_run_at: datetime | None = None

    def is_due(self, now: datetime) -> bool:
        return not (self.every and self.last_run_at) or abs(now - self.last_run_at) >= self.every


_entries: list[_Entry] = []


def register(duty: Duty, *, every: timedelta | None = None) -> None:
    """`duty` does all that is due, and returns its next deadline if it knows one.

    Without `every` it runs on each tick, ahead of the others. It must be quick, and safe to run
    twice or on two clocks: long work belongs in the queue.
    """
    _entries.append(_Entry(duty, every))
    _entries.sort(key=lambda entry: entry.every is not None)


def restart() -> None:
    """Make every duty due, as it is when a clock starts."""
    for entry in _entries:
        entry.last_run_at = None


def tick() -> datetime | None:
    """Run the duties once, and return the earliest deadline that they name."""
    deadlines = []
    now = time.now()
    with scopes_disabled():
        for entry in _entries:
            if not entry.is_due(now):
                continue
            entry.last_run_at = now
            try:
                deadlines.append(entry.duty())
            except Exception:
                logger.exception("The duty %s failed and will run again", entry.duty.__name__)
    return min(filter(None, deadlines), default=None)


def run(stop: threading.Event) -> None:
    while not stop.is_set():
        pause = LOOK_AGAIN
        try:
            beat(Role.CLOCK)
            if deadline := tick():
                wait = deadline - time.now()
                pause = min(pause, wait if wait > timedelta(0) else LOOK_AGAIN / 10)
        except DatabaseError:
            logger.exception("The database is out of reach")
            connection.close()
        stop.wait(pause.total_seconds())
