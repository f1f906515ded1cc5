"""Whether the portal could take bids at a gate (RBP Art. 9.2.7).

Each web worker notes every few seconds that it is running and writes to the database. The clock's
own lateness says nothing about that. Before the first beat on record nothing is known, and so
nothing is held against a gate.
"""

import logging
import threading
from datetime import datetime, timedelta

from django.db import Error, connection

from auctions.downtime.models import Uptime
from portal import time

logger = logging.getLogger(__name__)

BEAT = timedelta(seconds=2)
SILENCE = timedelta(seconds=15)  # this long without a beat is downtime
GRACE = timedelta(seconds=3)  # so soon after its last beat, the portal may still have been up


def beat() -> None:
    now = time.now()
    if not Uptime.objects.filter(until__gte=now - SILENCE).update(until=now):
        Uptime.objects.create(since=now, until=now)


def back_at(stretch: Uptime) -> datetime | None:
    """When the next stretch began. Workers that start together may each have begun one."""
    later = Uptime.objects.filter(until__gt=stretch.until).order_by("since")
    return later.values_list("since", flat=True).first()


def was_down_at(gate: datetime) -> bool | None:
    """None while the silence has neither ended nor lasted long enough to tell."""
    last = Uptime.objects.filter(since__lte=gate).order_by("-until").first()
    if last is None or gate <= last.until + GRACE:
        return False
    back = back_at(last)
    if (back or time.now()) - last.until > SILENCE:
        return True
    return False if back else None


def start_beating() -> None:
    threading.Thread(target=_keep_beating, name="uptime", daemon=True).start()


def _keep_beating() -> None:
    pause = threading.Event()
    while not pause.wait(BEAT.total_seconds()):
        try:
            beat()
        except Error:
            logger.warning("The database takes no writes, so the portal counts as down")
        finally:
            connection.close()  # back to the pool
