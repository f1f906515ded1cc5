"""Each organisation's share of a web worker, so that one cannot crowd out the rest.

It is counted in the worker's memory, and so costs a bid no query. Reads and writes are counted
apart: a program that polls too eagerly does not cost its own company a bid.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic

from django.conf import settings
from django.utils.translation import gettext as _

from portal.access import Actor
from portal.errors import Throttled

SAVED_SECONDS = 30  # an idle organisation saves up this long for a burst
_READS = ("GET", "HEAD", "OPTIONS")


@dataclass
class _Allowance:
    """Both in seconds of refill. Few but slow requests run out of `work`."""

    counted_at: float
    requests: float = SAVED_SECONDS
    work: float = SAVED_SECONDS


_allowances: dict[tuple[int, bool], _Allowance] = {}
_lock = threading.Lock()


@contextmanager
def admitted(actor: Actor | None, method: str | None) -> Iterator[None]:
    """Charge a request, and the time that it takes, to its organisation. Raises `Throttled`."""
    rate = settings.TIELINE_RATE_LIMIT
    if actor is None or not rate:
        yield
        return
    with _lock:
        now = monotonic()
        own = _allowances.setdefault((actor.organisation_id, method in _READS), _Allowance(now))
        own.requests = min(own.requests + now - own.counted_at, SAVED_SECONDS)
        own.work = min(own.work + now - own.counted_at, SAVED_SECONDS)
        own.counted_at = now
        if is_admitted := own.requests > 0.5 / rate and own.work > 0:
            own.requests -= 1 / rate
    if not is_admitted:
        message = _("Your organisation sends too many requests. This one changed nothing.")
        raise Throttled(message + " " + _("Try again in a second."))
    try:
        yield
    finally:
        # A quarter of the threads, and so many that one request at a time is never too much.
        threads = max(settings.TIELINE_THREADS / 4, 2)
        with _lock:
            own.work = max(own.work - (monotonic() - now) / threads, -1)
