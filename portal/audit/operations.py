from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Any

from django.db import transaction

from portal import prepared, time
from portal.access import Actor
from portal.audit.models import AuditEntry
from portal.errors import Refusal

_refusals: ContextVar[list[AuditEntry] | None] = ContextVar("refusals", default=None)


def entry(
    actor: Actor | None,
    action: str,
    subject: str,
    *,
    organisation: Any = None,
    details: Mapping[str, Any] | None = None,
    user: Any = None,
    at: datetime | None = None,
    private_until: datetime | None = None,
) -> AuditEntry:
    """An entry that is not saved yet. Never put a bid's figures in `details`.

    `organisation` is the one concerned, by default the actor's own. With no actor, `user` is
    somebody who acts for no organisation; with neither, the portal itself acted.
    """
    user = actor.user if actor else user
    return AuditEntry(
        at=at or time.now(),
        action=action,
        subject=subject[:255],
        details=dict(details or {}),
        user=user.email if user else "",
        acting_for=actor.organisation.name if actor else "",
        organisation=organisation or (actor.organisation if actor else None),
        private_until=private_until,
    )


def record(actor: Actor | None, action: str, subject: str, **particulars: Any) -> None:
    """Log an action in the caller's transaction. It takes the arguments of `entry`."""
    prepared.insert(made := entry(actor, action, subject, **particulars))
    if (
        (kept := _refusals.get()) is not None
        and action.endswith(".refused")
        and "cause" in made.details
    ):
        kept.append(made)


@contextmanager
def savepoint() -> Iterator[None]:
    """Like `atomic`, but a refusal's rollback keeps the entries that say what was refused."""
    kept: list[AuditEntry] = []
    outside = _refusals.set(kept)
    try:
        with transaction.atomic():
            yield
    except Refusal:
        for each in kept:
            prepared.insert(each)
        raise
    finally:
        _refusals.reset(outside)


def record_many(entries: Iterable[AuditEntry]) -> None:
    AuditEntry.objects.bulk_create(entries)
