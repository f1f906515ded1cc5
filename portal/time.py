"""The portal's one source of time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from django.db.models import DateTimeField, Expression

from portal.prepared import Placeholder, execute


def _database_time() -> datetime:
    instant: datetime = execute("SELECT clock_timestamp()")[0][0]
    return instant


_sources: list[Callable[[], datetime]] = [_database_time]


def now() -> datetime:
    """The database server's time, so that every web node and clock agrees on a gate."""
    return _sources[-1]().astimezone(UTC)


@contextmanager
def replaced(source: Callable[[], datetime]) -> Iterator[None]:
    """Read the time from `source` in the whole process: for tests and the demo's history."""
    _sources.append(source)
    try:
        yield
    finally:
        _sources.pop()


@contextmanager
def frozen(instant: datetime) -> Iterator[None]:
    with replaced(lambda: instant):
        yield


class Now(Expression):
    """`now()` inside a prepared query, which saves a round trip."""

    output_field = DateTimeField()

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        stand_in = Placeholder(lambda _values: now() if len(_sources) > 1 else None)
        return "coalesce(%s::timestamptz, clock_timestamp())", [stand_in]
