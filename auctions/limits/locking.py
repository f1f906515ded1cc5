"""Locks against financial limits, for whatever sells gas capacity (RBP Art. 8.2.2).

A `reference` names what holds a lock: an auction's code, or a booking's number. Call everything
here inside your transaction, after your auction locks. It works in any tenant's scope.

    factors = ceilings.multipliers(operator_ids, "monthly", at=first_opening)
    set_lock(user_id, code, [Amount(operator_id, tariffs.locked(value, factor), "EUR"), ...])
    settle({code: {winner_id: [Amount(...), ...]}})    # at closure
    release([code])                                    # at cancellation
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.limits.models import FinancialLimit, Lock, Step
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Organisation
from portal import formats, time
from portal.errors import Fault, refuse_faults
from portal.money import ZERO


class Amount(NamedTuple):
    """Whole cents to lock at one operator, its multiplier included."""

    operator_id: int
    amount: Decimal
    currency: str


class Trail:
    """Changes to locks with their steps, written together. Hold the accounts' locks first."""

    def __init__(self, limit_ids: Iterable[int], at: datetime | None = None) -> None:
        rows = Lock.objects.filter(limit__in=set(limit_ids)).values_list("limit")
        self._locked: dict[int, Decimal] = dict(rows.annotate(total=Sum("amount")))
        self.at = at or time.now()
        self._steps: list[Step] = []
        self._changed: list[Lock] = []

    def locked(self, limit: FinancialLimit) -> Decimal:
        return self._locked.get(limit.pk, ZERO)

    def note(
        self, limit: FinancialLimit, kind: str, change: Decimal, reference: str = "", by: Any = None
    ) -> None:
        step = Step(parties=limit.parties, limit=limit, kind=kind, reference=reference, by=by)
        step.change, step.at = change, self.at
        step.granted, step.locked = limit.amount, self.locked(limit)
        self._steps.append(step)

    def move(self, lock: Lock, amount: Decimal, kind: str, by: Any = None) -> None:
        change = amount - lock.amount
        self._locked[lock.limit_id] = self.locked(lock.limit) + change
        lock.amount, lock.changed_at = amount, self.at
        self._changed.append(lock)
        self.note(lock.limit, kind, change, lock.reference, by)

    def save(self) -> None:
        # Writing the rows anew is far cheaper than a bulk update of thousands.
        if old := [lock.pk for lock in self._changed if lock.pk]:
            Lock.objects.filter(pk__in=old).delete()
        Lock.objects.bulk_create([lock for lock in self._changed if lock.amount])
        Step.objects.bulk_create(self._steps)


@scopes_disabled()
def set_lock(
    organisation_id: int, reference: str, amounts: Sequence[Amount], *, at: datetime | None = None
) -> None:
    """Make the reference lock exactly these amounts. An operator left out is set to zero.

    Raises `Invalid` (fault code `financial_limit`) before it writes anything if an amount rises
    and does not fit. Lowering always works. No limit granted is a limit of zero.
    """
    if any(each.amount < 0 for each in amounts):
        raise ValueError("A lock cannot be below zero.")
    lock_accounts(organisation_id)
    granted = FinancialLimit.objects.filter(organisation=organisation_id)
    limits = {(limit.operator_id, limit.currency): limit for limit in granted}
    ids = [limit.pk for limit in limits.values()]
    standing = Lock.objects.filter(limit__in=ids, reference=reference)
    locks = {lock.limit_id: lock for lock in standing}
    wanted = dict.fromkeys(limits, ZERO)
    for each in amounts:
        key = each.operator_id, each.currency
        wanted[key] = wanted.get(key, ZERO) + each.amount
    trail, faults = Trail(ids, at), []
    for key, amount in wanted.items():
        if (limit := limits.get(key)) is None:
            faults += [_no_room(*key, amount, None)] if amount else []
            continue
        lock = locks.get(limit.pk) or Lock(parties=limit.parties, reference=reference, amount=ZERO)
        lock.limit = limit
        free = limit.amount - trail.locked(limit) + lock.amount
        if amount > max(free, lock.amount):
            faults.append(_no_room(*key, amount, max(free, lock.amount)))
        elif amount != lock.amount:
            rises = amount > lock.amount
            trail.move(lock, amount, Step.Kind.LOCKED if rises else Step.Kind.LOWERED)
    refuse_faults(faults)
    trail.save()


def _no_room(operator_id: int, currency: str, amount: Decimal, free: Decimal | None) -> Fault:
    if free is None:
        message = _(
            "This would lock %(amount)s, but %(operator)s has granted you no financial limit in "
            "%(currency)s, so %(free)s is free (RBP Art. 8.2.2)."
        )
    else:
        message = _(
            "This would lock %(amount)s of your financial limit at %(operator)s, but only "
            "%(free)s is free for it (RBP Art. 8.2.2)."
        )
    figures = {
        "amount": formats.money(amount, currency),
        "free": formats.money(free or ZERO, currency),
        "operator": Organisation.objects.get(pk=operator_id),
        "currency": currency,
    }
    return Fault("", message % figures, "financial_limit")


@scopes_disabled()
def settle(
    won: Mapping[str, Mapping[int, Sequence[Amount]]], *, at: datetime | None = None
) -> None:
    """At closure: by reference and organisation, what stays locked for the capacity won.

    The rest of these references' locks is released, so name an auction without winners too.
    What stays never exceeds what was locked, and waits for the operator (Art. 8.2.2.iv).
    """
    locks, trail = _open_locks(won.keys(), at)
    for lock in locks:
        limit = lock.limit
        kept = [
            each.amount
            for each in won[lock.reference].get(limit.organisation_id, ())
            if (each.operator_id, each.currency) == (limit.operator_id, limit.currency)
        ]
        amount = min(sum(kept, ZERO), lock.amount)
        lock.status = Lock.Status.WON
        trail.move(lock, amount, Step.Kind.WON if amount else Step.Kind.LAPSED)
    trail.save()


@scopes_disabled()
def release(references: Collection[str], *, at: datetime | None = None) -> None:
    """At cancellation: release what these references lock for open bids (Art. 9.2.7)."""
    locks, trail = _open_locks(references, at)
    for lock in locks:
        trail.move(lock, ZERO, Step.Kind.CANCELLED)
    trail.save()


def _open_locks(references: Collection[str], at: datetime | None) -> tuple[list[Lock], Trail]:
    found = Lock.objects.filter(reference__in=list(references), status=Lock.Status.BIDDING)
    lock_accounts(*found.values_list("limit__organisation", flat=True).distinct())
    locks = list(found.select_related("limit").order_by("pk"))
    return locks, Trail((lock.limit_id for lock in locks), at)


@scopes_disabled()
def free(organisation_id: int, operator_id: int, currency: str, *, besides: str = "") -> Decimal:
    """What could still be locked, leaving aside what the reference `besides` locks now.

    For display: only `set_lock` decides. Show it to nobody but the user and that operator.
    """
    limit = FinancialLimit.objects.filter(
        organisation=organisation_id, operator=operator_id, currency=currency
    ).first()
    if limit is None:
        return ZERO
    others = Lock.objects.filter(limit=limit).exclude(reference=besides)
    return max(limit.amount - (others.aggregate(total=Sum("amount"))["total"] or ZERO), ZERO)
