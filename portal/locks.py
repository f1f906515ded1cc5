"""Transaction-scoped advisory locks.

To rule out deadlocks, take them in the order of `Space`, and within a space in id order.
"""

import hashlib
from enum import IntEnum

from django.db import OperationalError, connection
from django.utils.translation import gettext as _
from psycopg.errors import LockNotAvailable

from portal.errors import Busy
from portal.prepared import execute

TIMEOUT = "10s"
_ID_BITS = 48


class Space(IntEnum):
    REQUEST = 10
    NUMBERING = 20
    AUCTION = 30
    ORDER_BOOK = 35
    CREDIT_ACCOUNT = 40
    HOLDINGS = 50


def acquire(
    space: Space, *ids: int, shared: bool = False, then: tuple[Space, int] | None = None
) -> None:
    """Hold the locks until the transaction ends. Raises `Busy` after waiting `TIMEOUT`.

    `then` is one more lock, taken exclusively after these in the same round trip.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("A lock taken outside a transaction protects nothing.")
    keys = [space << _ID_BITS | id_ for id_ in sorted(set(ids))]
    sharing = len(keys) if shared else 0
    if then:
        keys.append(then[0] << _ID_BITS | then[1])
    try:
        execute(
            "SELECT set_config('lock_timeout', %s, true), CASE WHEN place <= %s::integer "
            "THEN pg_advisory_xact_lock_shared(key) ELSE pg_advisory_xact_lock(key) END "
            "FROM unnest(%s::bigint[]) WITH ORDINALITY AS wanted(key, place)",
            [TIMEOUT, sharing, keys],
        )
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable):
            raise Busy(_("The portal is busy and changed nothing. Try again.")) from error
        raise


def id_of(name: str) -> int:
    """A lock id for something that has a name and no row."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[: _ID_BITS // 8])
