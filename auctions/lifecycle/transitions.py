"""What the clock does: move each auction that is due to its next status.

A mechanism says which status that is (`set_course`), and what happens on entering it.
"""

import gc
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Case, QuerySet, When
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled
from psycopg.errors import ReadOnlySqlTransaction

from auctions.lifecycle.models import Auction, Status
from participants.organisations.queries import platform
from portal import locks, time
from portal.access import Actor
from portal.audit import operations as audit
from portal.errors import Busy
from portal.health.queries import Gates
from portal.jobs import outbox
from portal.notices import operations as notices

logger = logging.getLogger(__name__)

# Each auction in a batch takes a lock, and PostgreSQL's lock table is finite.
BATCH = 500

_MOVED = [
    *("status", "next_transition_at", "set_aside_at", "fault"),
    *("cancelled_at", "cancellation_reason", "round", "opens_at", "closes_at"),
]
_EVENTS = {Status.ACTIVE: "auction.opened"}  # the others are named after their status


class Move(NamedTuple):
    status: Status
    until: datetime | None = None  # when the clock acts next
    reason: str = ""  # of a cancellation


Course = Callable[[Auction], Move]
BatchCourse = Callable[[Sequence[Auction]], Mapping[Auction, Move]]
_courses: dict[str, BatchCourse] = {}
Step = Callable[[Sequence[Auction], datetime], None]
_steps: defaultdict[tuple[str, str], list[tuple[int, Step]]] = defaultdict(list)
Tie = Callable[[Sequence[Auction]], Iterable[int]]
_ties: list[Tie] = []


def add_tie(tie: Tie) -> None:
    """`tie(auctions)` gives the ids of auctions that must take each step together with those."""
    _ties.append(tie)


def tied_ids(auctions: Sequence[Auction]) -> set[int]:
    """Their own ids, and those of all that move with them."""
    return {auction.pk for auction in auctions}.union(*(tie(auctions) for tie in _ties))


def set_course(mechanism: str, course: Course) -> None:
    """`course` says where an auction goes once its `next_transition_at` has come.

    It may set the auction's `round`, `opens_at` and `closes_at`, which are saved with the move.
    """
    set_batch_course(mechanism, one_by_one(course))


def set_batch_course(mechanism: str, course: BatchCourse) -> None:
    """The same for a whole locked batch: auctions in one status that are due at one instant."""
    _courses[mechanism] = course


def one_by_one(course: Course) -> BatchCourse:
    return lambda auctions: {auction: course(auction) for auction in auctions}


def on_entering(status: Status, step: Step, *, mechanism: str, order: int = 50) -> None:
    """Run `step` inside the transition, with the batch's auctions locked and in id order."""
    _steps[mechanism, status].append((order, step))
    _steps[mechanism, status].sort(key=lambda entry: entry[0])


def advance() -> datetime | None:
    """Make every due transition, oldest first, and return the next deadline."""
    postponed: list[int] = []
    while batch := _next_batch(_waiting().exclude(pk__in=postponed)):
        try:
            with _collector_paused():
                _move(batch)
        except Busy:  # somebody holds a lock for too long: the other gates must not wait too
            postponed += [auction.pk for auction in batch]
        except Exception as error:
            if _is_transient(error):
                raise
            if not _set_aside_the_faulty(batch):  # it did not fail again: leave it to the next tick
                postponed += [auction.pk for auction in batch]
    deadline: datetime | None = _waiting().values_list("next_transition_at", flat=True).first()
    return deadline


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A close holds millions of bids until it ends. Searching them for garbage finds none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@scopes_disabled()
def open_if_due(auction: Auction) -> None:
    """For an auction that is created with its gate already open."""
    if auction.status == Status.SET and auction.opens_at <= time.now():
        _move([auction])
        auction.refresh_from_db()


@scopes_disabled()
def enter(moves: Mapping[Auction, Move], now: datetime, *, actor: Actor | None = None) -> None:
    """Make the moves, with their steps and events. The caller holds the auctions' locks."""
    groups: defaultdict[tuple[str, Status], list[Auction]] = defaultdict(list)
    for auction in sorted(moves, key=lambda auction: auction.pk):
        move = moves[auction]
        auction.status, auction.next_transition_at = move.status, move.until
        auction.set_aside_at, auction.fault = None, ""
        if move.status == Status.CANCELLED:
            auction.cancelled_at, auction.cancellation_reason = now, move.reason
        groups[auction.mechanism, move.status].append(auction)
    Auction.objects.bulk_update(list(moves), _MOVED)
    for (mechanism, status), auctions in groups.items():
        for _order, step in _steps[mechanism, status]:
            step(auctions, now)
        event = _EVENTS.get(status, f"auction.{status}")
        audit.record_many(
            audit.entry(
                actor,
                event,
                auction.code,
                organisation=auction.seller,
                details={"reason": moves[auction].reason} if auction.is_cancelled else None,
                at=now,
            )
            for auction in auctions
        )
        outbox.publish_many(event, [{"auction_id": auction.pk} for auction in auctions])


def gates() -> Gates:
    set_aside = Auction.objects.filter(next_transition_at__isnull=False, set_aside_at__isnull=False)
    first = _waiting().order_by("next_transition_at").values_list("next_transition_at", flat=True)
    return Gates(first.first(), set_aside.count())


def _waiting() -> QuerySet[Auction]:
    waiting = Auction.objects.filter(next_transition_at__isnull=False, set_aside_at=None)
    closing_first = Case(When(status=Status.ACTIVE, then=0), default=1)
    return waiting.order_by("next_transition_at", closing_first, "pk")


def _next_batch(waiting: QuerySet[Auction]) -> list[Auction]:
    """Auctions that take the same step at one instant. In one currency they share credit."""
    first = waiting.filter(next_transition_at__lte=time.now()).select_related("market").first()
    if first is None:
        return []
    alike = waiting.filter(
        next_transition_at=first.next_transition_at,
        status=first.status,
        mechanism=first.mechanism,
        market__currency=first.currency,
    )
    return list(alike[:BATCH]) or [first]


@transaction.atomic
def _move(batch: Sequence[Auction]) -> None:
    ids, status = tied_ids(batch), batch[0].status
    locks.acquire(locks.Space.AUCTION, *ids)
    now = time.now()
    # Read again under the lock: another clock may have been here first.
    due = _waiting().filter(pk__in=ids, status=status, next_transition_at__lte=now)
    auctions = list(due.select_related("market", "border", "point", "gas", "seller").order_by("pk"))
    if auctions:
        enter(_courses[auctions[0].mechanism](auctions), now)


def _is_transient(error: Exception) -> bool:
    """Whether the database is to blame, and not an auction. It is read-only during a failover."""
    return isinstance(error, Busy | OperationalError | InterfaceError) or isinstance(
        error.__cause__, ReadOnlySqlTransaction
    )


def _set_aside_the_faulty(batch: Sequence[Auction]) -> bool:
    """Try each auction alone, keeping nothing. The healthy ones then move together."""
    faults = {auction: fault for auction in batch if (fault := _fault_of([auction]))}
    if not faults and (fault := _fault_of(batch)):
        faults = dict.fromkeys(batch, fault)
    for auction, fault in faults.items():
        _set_aside(auction, fault)
    return bool(faults)


def _fault_of(batch: Sequence[Auction]) -> str:
    try:
        with transaction.atomic():
            _move(batch)
            transaction.set_rollback(True)
    except Exception as error:
        if _is_transient(error):
            raise
        # Only the kind of error is kept: its text could quote a sealed bid.
        logger.error("%s failed with %s", [a.code for a in batch], type(error).__name__)
        return type(error).__name__
    return ""


@transaction.atomic
def _set_aside(auction: Auction, fault: str) -> None:
    now = time.now()
    if not _waiting().filter(pk=auction.pk).update(set_aside_at=now, fault=fault):
        return
    audit.record(None, "auction.set_aside", auction.code, details={"fault": fault})
    notices.send(
        platform(),
        key=f"set-aside:{auction.code}:{now.isoformat()}",
        subject=_("The clock has set %s aside") % auction.code,
        body=_("Its gate could not be processed (%s). Its bids are kept.") % fault,
        link=reverse("auction", args=[auction.code]),
    )
