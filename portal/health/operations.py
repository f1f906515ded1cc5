import os
import socket
from datetime import timedelta
from time import monotonic

from django_q.models import Failure

from portal import time
from portal.health.models import Heartbeat, Role

BEAT_SECONDS = 2
_last_beats: dict[Role, float] = {}


def beat(role: Role) -> None:
    """Call it from the loop that does the work: a thread of its own would outlive a stuck loop."""
    if role in _last_beats and monotonic() - _last_beats[role] < BEAT_SECONDS:
        return
    _last_beats[role] = monotonic()
    now, name = time.now(), f"{socket.gethostname()[:80]}:{os.getpid()}"
    Heartbeat.objects.bulk_create(
        [Heartbeat(role=role, name=name, started_at=now, seen_at=now)],
        update_conflicts=True,
        unique_fields=["role", "name"],
        update_fields=["seen_at"],
    )


def forget_the_past() -> None:
    now = time.now()
    Heartbeat.objects.filter(seen_at__lt=now - timedelta(days=1)).delete()
    # A failure's record holds the job's arguments, such as a mail with its link.
    Failure.objects.filter(stopped__lt=now - timedelta(days=1)).only("pk").delete()
