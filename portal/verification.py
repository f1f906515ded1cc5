"""The checks behind `tieline verify`. Each app registers its own in `hooks.py`."""

from collections.abc import Callable, Iterable, Iterator

from django.db import connection, transaction
from django_scopes import scopes_disabled

Check = Callable[[], Iterable[str]]
_checks: dict[str, Check] = {}


def register(name: str, check: Check) -> None:
    """`check` yields one sentence for each difference that it finds."""
    _checks[name] = check


def run() -> Iterator[tuple[str, list[str]]]:
    """Each check with its differences, all read from one snapshot of a running portal."""
    outermost = not connection.in_atomic_block
    with scopes_disabled(), transaction.atomic():
        if outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        for name, check in _checks.items():
            yield name, list(check())


def differences() -> list[str]:
    return [difference for _name, found in run() for difference in found]
