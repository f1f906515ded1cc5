"""What guarantees are worth for one auction (CH-IT Art. 19.3, 20.1, 21.1)."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.guarantees.models import VALID_AFTER_MONTH, Guarantee
from portal import periods
from portal.money import ZERO
from portal.prepared import Read, prepared

Status = Guarantee.Status


class Cause(models.TextChoices):
    """Why a guarantee does not count, or not in full."""

    NOT_ACCEPTED = "not_accepted", _("Not yet accepted (Art. 19.4)")
    TOO_LATE = "too_late", _("Submitted less than four working days before the gate (Art. 19.3)")
    TOO_SHORT = "too_short", _("Not valid until 30 days after the month of delivery (Art. 20.1)")
    DOWNGRADED = "downgraded", _("The bank no longer has the required rating (Art. 19.1(h))")
    CASH_REQUIRED = "cash_required", _("The platform requires cash instead (Art. 46.2)")


def needed_until(last_delivery_date: date) -> date:
    return periods.next_month(last_delivery_date) - periods.DAY + VALID_AFTER_MONTH


def _disqualified(guarantee: Guarantee, at: datetime) -> Cause | None:
    if guarantee.substitute_due_at and at >= guarantee.substitute_due_at:
        return Cause.DOWNGRADED
    if guarantee.cash_due_at and at >= guarantee.cash_due_at:
        return Cause.CASH_REQUIRED
    return None


@dataclass
class Book:
    """One organisation's accepted guarantees by id, with those that they replaced."""

    rows: dict[int, Guarantee] = field(default_factory=dict)

    @property
    def accepted(self) -> list[Guarantee]:
        return [row for row in self.rows.values() if row.status == Status.ACCEPTED]

    def judge(
        self, guarantee: Guarantee, closes_at: datetime, last_delivery_date: date
    ) -> tuple[Decimal, Cause | None]:
        """The amount that counts for such an auction, and why it is not all."""
        if not (guarantee.accepted_at and guarantee.counts_from_at):
            return ZERO, Cause.NOT_ACCEPTED
        needed = max(needed_until(last_delivery_date), timezone.localdate(closes_at))
        if guarantee.valid_until < needed:
            return ZERO, Cause.TOO_SHORT
        if cause := _disqualified(guarantee, closes_at):
            return ZERO, cause
        if closes_at >= guarantee.counts_from_at:
            return guarantee.available, None
        # In its first four working days it secures what its predecessor did, so no gap opens.
        earlier = self.rows.get(guarantee.replaces_id or 0)
        carried = self.judge(earlier, closes_at, last_delivery_date)[0] if earlier else ZERO
        if carried >= guarantee.available:
            return guarantee.available, None
        return carried, Cause.TOO_LATE

    def total(self, closes_at: datetime, last_delivery_date: date) -> Decimal:
        judged = (self.judge(row, closes_at, last_delivery_date) for row in self.accepted)
        return sum((amount for amount, _cause in judged), ZERO)

    def callable_on(self, day: date) -> Decimal:
        """What the banks would pay on that day."""
        return sum((row.available for row in self.accepted if row.valid_until >= day), ZERO)

    def in_good_order(self, now: datetime) -> Decimal:
        """Without those whose renewal or replacement is overdue."""
        sound = (row for row in self.accepted if not _disqualified(row, now))
        return sum((row.available for row in sound if now < row.renewal_due_at), ZERO)


@prepared
def _counting(ids: list[int]) -> models.QuerySet[Guarantee]:
    statuses = [Status.ACCEPTED.value, Status.REPLACED.value]
    return Guarantee.objects.filter(organisation__any=ids, status__in=statuses)


def books(organisation_ids: Collection[int]) -> defaultdict[int, Book]:
    return read_books(list(organisation_ids)).get()


def read_books(organisation_ids: list[int]) -> Read[defaultdict[int, Book]]:
    """In one query, because every bid reads it."""
    return _counting.read(_by_organisation, ids=organisation_ids)


def _by_organisation(rows: list[Guarantee]) -> defaultdict[int, Book]:
    found: defaultdict[int, Book] = defaultdict(Book)
    for row in sorted(rows, key=lambda row: row.pk):
        found[row.organisation_id].rows[row.pk] = row
    return found


def book(organisation_id: int) -> Book:
    return books([organisation_id])[organisation_id]
