"""The hash chain over the audit log. The clock extends it, so no bid ever waits for it."""

import hashlib
import json
import secrets
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import BigIntegerField, F, Func, Q

from portal import time
from portal.audit.models import AuditEntry, Seal
from portal.keys import keyring
from portal.keys.queries import verifier
from portal.keys.signatures import Statement

# One seal in each interval, empty or not: when seals appear must not tell when somebody bid.
INTERVAL = timedelta(seconds=30)
BATCH = 5000
# Stored seals depend on these fields and their order.
FIELDS = (
    "id",
    "at",
    "action",
    "subject",
    "details",
    "user",
    "acting_for",
    "organisation_id",
    "private_until",
)
HASH_BYTES = 32
Range = Sequence[int]  # first and last id


@transaction.atomic
def seal_entries() -> None:
    """Seal the entries that no seal holds yet, reading none of those that one does."""
    if not _take_turn():
        return
    now = time.now()
    last = Seal.objects.defer("entry_ids", "entry_hashes").order_by("number").last()
    if last and _interval(last.sealed_at) == _interval(now):
        return
    last = last or Seal(number=0, digest="", last_id=0, gaps=[], writers=[])

    # Ids do not commit in order. A gap is given up only once every transaction that could have
    # drawn its ids had ended before this read.
    settled = not set(last.writers) & set(_writers())
    ahead = (last.last_id + 1, _last_id_drawn())
    waiting = AuditEntry.objects.filter(_within([*last.gaps, ahead]))
    rows = list(waiting.order_by("pk").values_list(*FIELDS)[:BATCH])
    ids = [row[0] for row in rows]
    last_id = max([last.last_id, *ids])
    read_all_gaps = len(rows) < BATCH or last_id > last.last_id
    old_gaps = [] if settled and read_all_gaps else last.gaps
    seal = Seal(
        number=last.number + 1,
        sealed_at=now,
        entry_ids=ids,
        entry_hashes=b"".join(map(_hash, rows)),
        salt=secrets.token_hex(16),
        last_id=last_id,
        gaps=list(_without([*old_gaps, (last.last_id + 1, last_id)], ids)),
        writers=_writers(),
    )
    seal.digest = _digest(seal, last.digest)
    seal.signature = keyring.sign(_statement(seal))
    seal.save(force_insert=True)


def check() -> Iterator[str]:
    """Name each entry that was edited, deleted or inserted, and each break in the chain."""
    last, keys = Seal(number=0, digest="", last_id=0, gaps=[]), verifier()
    for seal in Seal.objects.order_by("number").iterator(chunk_size=100):
        if seal.number != last.number + 1:
            yield f"Audit seals {last.number + 1} to {seal.number - 1} are missing."
        elif seal.digest != _digest(seal, last.digest):
            yield f"Audit seal {seal.number} was changed, or does not follow the one before."
        elif not keys.accepts(_statement(seal), seal.signature):
            yield f"Audit seal {seal.number} was not signed by the platform."
        yield from _changed_entries(seal)
        last = seal
    yet_to_seal = _within([*last.gaps, (last.last_id + 1, _last_id_drawn())])
    sealed = Seal.objects.values_list(
        Func(F("entry_ids"), function="unnest", output_field=BigIntegerField())
    )
    for (id_,) in sorted(
        AuditEntry.objects.exclude(yet_to_seal).values_list("pk").difference(sealed)
    ):
        yield f"Audit entry {id_} was inserted: no seal holds it."


def _changed_entries(seal: Seal) -> Iterator[str]:
    rows = AuditEntry.objects.filter(pk__in=seal.entry_ids).values_list(*FIELDS)
    found = {row[0]: _hash(row) for row in rows}
    hashes = bytes(seal.entry_hashes)
    for index, id_ in enumerate(seal.entry_ids):
        if id_ not in found:
            yield f"Audit entry {id_} was deleted after seal {seal.number}."
        elif found[id_] != hashes[index * HASH_BYTES : (index + 1) * HASH_BYTES]:
            yield f"Audit entry {id_} was edited after seal {seal.number}."


def _hash(values: Sequence[Any]) -> bytes:
    text = json.dumps(values, sort_keys=True, default=lambda at: at.astimezone(UTC).isoformat())
    return hashlib.sha256(text.encode()).digest()


def _digest(seal: Seal, previous: str) -> str:
    hashes = bytes(seal.entry_hashes).hex()
    own = [seal.number, seal.sealed_at, seal.salt, seal.entry_ids, hashes, seal.last_id, seal.gaps]
    return _hash([previous, *own]).hex()


def _statement(seal: Seal) -> Statement:
    return {"type": "tieline-seal-1", "number": seal.number, "digest": seal.digest}


def _interval(instant: datetime) -> float:
    return instant.timestamp() // INTERVAL.total_seconds()


def _within(ranges: Iterable[Range]) -> Q:
    return Q(*(("pk__range", tuple(span)) for span in ranges), _connector=Q.OR)


def _without(ranges: Iterable[Range], ids: Sequence[int]) -> Iterator[Range]:
    """What is left of the ranges once the ids, which are sorted, are taken out."""
    for first, final in ranges:
        start = first
        for id_ in ids[bisect_left(ids, first) : bisect_right(ids, final)]:
            if start < id_:
                yield [start, id_ - 1]
            start = id_ + 1
        if start <= final:
            yield [start, final]


def _take_turn() -> bool:
    """False while another clock seals. Waiting for it could delay this clock's gates."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_try_advisory_xact_lock(%s::regclass::oid::bigint)", [Seal._meta.db_table]
        )
        return bool(cursor.fetchone()[0])


def _writers() -> list[str]:
    """The other transactions that write to the log. Each takes this lock before it draws an id."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT virtualtransaction FROM pg_locks "
            "WHERE relation = %s::regclass AND mode = 'RowExclusiveLock' "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) "
            "AND pid IS DISTINCT FROM pg_backend_pid()",
            [AuditEntry._meta.db_table],
        )
        return [writer for (writer,) in cursor.fetchall()]


def _last_id_drawn() -> int:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id')::regclass)",
            [AuditEntry._meta.db_table],
        )
        return cursor.fetchone()[0] or 0
