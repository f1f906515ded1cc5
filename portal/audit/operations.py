from collections.abc import Mapping
from datetime import datetime
from typing import Any

from portal import time
from portal.access import Actor
from portal.audit.models import AuditEntry


def record(
    actor: Actor | None,
    action: str,
    subject: str,
    *,
    organisation: Any = None,
    details: Mapping[str, Any] | None = None,
    user: Any = None,
    at: datetime | None = None,
    private_until: datetime | None = None,
) -> None:
    """Log an action in the caller's transaction. Never put a bid's figures in `details`.

    `organisation` is the one concerned, by default the actor's own. With no actor, `user` is
    somebody who acts for no organisation; with neither, the portal itself acted.
    """
    user = actor.user if actor else user
    AuditEntry.objects.create(
        at=at or time.now(),
        action=action,
        subject=subject[:255],
        details=dict(details or {}),
        user=user.email if user else "",
        acting_for=actor.organisation.name if actor else "",
        organisation=organisation or (actor.organisation if actor else None),
        private_until=private_until,
    )
