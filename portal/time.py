"""The portal's one source of time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from django.db import connection
from django.db.models import DateTimeField, Expression, Func, Value


def _database_time() -> datetime:
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        instant: datetime = cursor.fetchone()[0]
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


def now_in_sql() -> Expression:
    """`now()` for use inside a query, which saves a round trip."""
    if len(_sources) > 1:
        return Value(now())
    return Func(function="clock_timestamp", output_field=DateTimeField())
