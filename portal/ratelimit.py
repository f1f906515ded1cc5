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
    running: int = 0


_allowances: dict[tuple[int, bool], _Allowance] = {}
_lock = threading.Lock()


def _most_at_once(is_read: bool) -> int:
    """With eight threads, three reads and four writes, which leaves one thread to the others."""
    return max((settings.TIELINE_THREADS - is_read) // 2, 2)


@contextmanager
def admitted(actor: Actor | None, method: str | None) -> Iterator[None]:
    """Charge a request, and the time that it takes, to its organisation. Raises `Throttled`."""
    rate = settings.TIELINE_RATE_LIMIT
    if actor is None or not rate:
        yield
        return
    is_read = method in _READS
    with _lock:
        now = monotonic()
        own = _allowances.setdefault((actor.organisation_id, is_read), _Allowance(now))
        own.requests = min(own.requests + now - own.counted_at, SAVED_SECONDS)
        own.work = min(own.work + now - own.counted_at, SAVED_SECONDS)
        own.counted_at = now
        has_room = own.running < _most_at_once(is_read)
        if is_admitted := own.requests > 0.5 / rate and own.work > 0 and has_room:
            own.requests -= 1 / rate
            own.running += 1
    if not is_admitted:
        message = _("Your organisation sends too many requests. This one changed nothing.")
        raise Throttled(message + " " + _("Try again in a second."))
    try:
        yield
    finally:
        # A quarter of the threads, and so many that one request at a time is never too much.
        threads = max(settings.TIELINE_THREADS / 4, 2)
        with _lock:
            own.running -= 1
            own.work = max(own.work - (monotonic() - now) / threads, -1)
