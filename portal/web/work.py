"""The work queue: everything that waits for a person, soonest deadline first."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

from portal.access import Actor, Permission


@dataclass(frozen=True)
class WorkItem:
    kind: str
    title: str
    due_at: datetime
    url: str
    rule: str = ""  # the article that sets the deadline


Source = Callable[[Actor], Iterable[WorkItem]]
_sources: list[tuple[Permission, Source]] = []


def add(source: Source, permission: Permission) -> None:
    _sources.append((permission, source))


def has_queue(actor: Actor) -> bool:
    return any(actor.can(permission) for permission, _source in _sources)


def items(actor: Actor) -> list[WorkItem]:
    found = (item for needed, source in _sources if actor.can(needed) for item in source(actor))
    return sorted(found, key=lambda item: item.due_at)
