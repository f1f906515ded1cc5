"""Whether the portal could take bids at a gate (RBP Art. 9.2.7).

Each web worker notes every few seconds that it is running and reaches the database. The clock's
own lateness says nothing about that, and cancels nothing.
"""

import logging
import threading
from datetime import datetime, timedelta

from django.db import DatabaseError, connection

from auctions.gas.models import Uptime
from portal import time

logger = logging.getLogger(__name__)

BEAT = timedelta(seconds=5)
SILENCE = timedelta(seconds=30)  # this long without a beat is an outage


def beat() -> None:
    now = time.now()
    if not Uptime.objects.filter(until__gte=now - SILENCE).update(until=now):
        Uptime.objects.create(since=now, until=now)


def was_down_at(gate: datetime) -> bool:
    """Before the first beat on record nothing is known, and so nothing is held against a gate."""
    last = Uptime.objects.filter(since__lte=gate).order_by("-until").first()
    return last is not None and last.until < gate - SILENCE


def start_beating() -> None:
    threading.Thread(target=_keep_beating, name="uptime", daemon=True).start()


def _keep_beating() -> None:
    pause = threading.Event()
    while not pause.wait(BEAT.total_seconds()):
        try:
            beat()
        except DatabaseError:
            logger.warning("The database is out of reach, so the portal counts as down")
        finally:
            connection.close()  # back to the worker's pool
