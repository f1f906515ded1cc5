"""The portal's state, all read from the database, so that every node gives the same answer."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings
from django.core.cache import caches
from django.db import connection
from django.db.models import Count, Max, Min
from django.utils.translation import gettext as _
from django_q.models import Failure, OrmQ
from django_scopes import scopes_disabled

from portal import time
from portal.health.models import Heartbeat, Role

SILENCE = timedelta(seconds=20)  # longer than a wait for a lock
MAX_LAG = 60  # seconds
_CALENDARS_KEPT_SECONDS = 60


class Gates(NamedTuple):
    next_due_at: datetime | None
    set_aside: int


class Coverage(NamedTuple):
    """How many coming auctions a calendar calls for, and how many of those exist."""

    expected: int
    created: int


class Check(NamedTuple):
    name: str
    title: str
    is_ok: bool
    detail: str


_gates: list[Callable[[], Gates]] = []
_calendars: dict[str, Callable[[], Coverage]] = {}


def watch_gates(source: Callable[[], Gates]) -> None:
    _gates.append(source)


def watch_calendar(name: str, source: Callable[[], Coverage]) -> None:
    _calendars[name] = source


def takes_writes() -> bool:
    """A standby answers queries, but could not register a bid."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW transaction_read_only")
        return bool(cursor.fetchone()[0] == "off")


@dataclass
class State:
    now: datetime

    @cached_property
    def gates(self) -> Gates:
        with scopes_disabled():
            found = [source() for source in _gates]
        due = min((each.next_due_at for each in found if each.next_due_at), default=None)
        return Gates(due, sum(each.set_aside for each in found))

    @property
    def clock_lag(self) -> float:
        """Seconds for which the oldest transition that is due has been waiting."""
        return max((self.now - (self.gates.next_due_at or self.now)).total_seconds(), 0)

    @cached_property
    def silences(self) -> dict[str, timedelta]:
        """By role, since its last beat. A role that has not run for a day is missing."""
        last = Heartbeat.objects.values_list("role").annotate(Max("seen_at"))
        return {role: max(self.now - seen_at, timedelta(0)) for role, seen_at in last}

    @cached_property
    def processes(self) -> list[dict[str, Any]]:
        found = Heartbeat.objects.order_by("-seen_at").values()[:20]
        return [
            {
                **row,
                "label": Role(row["role"]).label,
                "is_alive": self.now - row["seen_at"] <= self._patience[row["role"]],
            }
            for row in found
        ]

    @cached_property
    def _patience(self) -> dict[str, timedelta]:
        """While its workers are all busy, a queue takes no job and so gives no beat."""
        longest_job: Any = settings.Q_CLUSTER["timeout"]
        is_busy = OrmQ.objects.filter(lock__gt=self.now).exists()
        extra = timedelta(seconds=longest_job if is_busy else 0)
        return {Role.CLOCK: SILENCE, Role.QUEUE: SILENCE + extra}

    @cached_property
    def _backlog(self) -> dict[str, Any]:
        return OrmQ.objects.filter(lock__lte=self.now).aggregate(n=Count("pk"), since=Min("lock"))

    @property
    def jobs_waiting(self) -> int:
        return int(self._backlog["n"])

    @property
    def longest_wait(self) -> float:
        return (self.now - (self._backlog["since"] or self.now)).total_seconds()

    @cached_property
    def failing_jobs(self) -> list[dict[str, Any]]:
        """By kind. A job is tried again until it succeeds, so only recent failures still stand."""
        recent = Failure.objects.filter(stopped__gte=self.now - timedelta(minutes=5))
        kinds = recent.values("group").order_by("group")
        return [*kinds.annotate(jobs=Count("pk"), tries=Max("attempt_count"))]

    @cached_property
    def calendars(self) -> dict[str, Coverage]:
        @scopes_disabled()
        def count() -> dict[str, Coverage]:
            return {name: source() for name, source in _calendars.items()}

        return caches["local"].get_or_set("calendars", count, _CALENDARS_KEPT_SECONDS) or {}

    @cached_property
    def checks(self) -> list[Check]:
        writable, lag = takes_writes(), self.clock_lag
        writes = _("It takes writes.") if writable else _("It is read-only, as a standby is.")
        gates = _("The oldest that is due has waited %d s.") % lag
        return [
            Check("database", _("Database"), writable, writes),
            *map(self._is_running, Role),
            Check("gates", _("Gates"), lag <= MAX_LAG, gates if lag else _("None is overdue.")),
        ]

    def _is_running(self, role: Role) -> Check:
        if (silence := self.silences.get(role)) is None:
            return Check(role.value, str(role.label), False, _("It has not run in the last day."))
        detail = _("Last heard %d s ago.") % silence.total_seconds()
        return Check(role.value, str(role.label), silence <= self._patience[role], detail)

    @property
    def is_ready(self) -> bool:
        return all(check.is_ok for check in self.checks)


def state() -> State:
    return State(time.now())
