"""Interest under CH-IT Art. 46.4. Pure arithmetic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from portal.money import ZERO, rounded
from portal.periods import DAY

FLAT = Decimal("100.00")
MARGIN = Decimal("0.08")
HALF_POINT = Decimal("0.005")


def statutory_rate(reference: Decimal) -> Decimal:
    return math.ceil((reference + MARGIN) / HALF_POINT) * HALF_POINT


@dataclass(frozen=True)
class Stretch:
    """Days, both included, over which the amount and the rate stayed the same."""

    first_date: date
    last_date: date
    amount: Decimal
    rate: Decimal | None  # None until a reference rate is entered

    @property
    def days(self) -> int:
        return (self.last_date - self.first_date).days + 1

    @property
    def exact(self) -> Fraction:
        return Fraction(self.amount) * Fraction(self.rate or 0) * self.days / 365

    @property
    def interest(self) -> Decimal:
        return rounded(self.exact)


def stretches(
    amount: Decimal,
    payments: Sequence[tuple[date, Decimal]],
    references: Mapping[date, Decimal],
    *,
    due_date: date,
    until: date,
) -> list[Stretch]:
    """From the day after `due_date`. The day of a payment still bears interest."""
    first, end = due_date + DAY, until + DAY
    changes = {first, end, *references, *(day + DAY for day, _paid in payments)}
    found = []
    for start, stop in pairwise(sorted(day for day in changes if first <= day <= end)):
        if (owed := amount - sum(paid for day, paid in payments if day < start)) > 0:
            since = max((day for day in references if day <= start), default=None)
            rate = statutory_rate(references[since]) if since else None
            found.append(Stretch(start, stop - DAY, owed, rate))
    return found


def total(parts: Sequence[Stretch]) -> Decimal | None:
    """Rounded once, and at least the flat rate. None if a day has no rate."""
    if any(part.rate is None for part in parts):
        return None
    return max(FLAT, rounded(sum((part.exact for part in parts), Fraction()))) if parts else ZERO
