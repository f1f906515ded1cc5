"""Quantities over time, as runs of any length or as one value for each quarter-hour.

Every slot of every market is a whole number of quarter-hours, so what is kept by quarter-hour
stays right when a market changes its slot length.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

T = TypeVar("T")
QUARTER = timedelta(minutes=15)
QUARTER_HOURS = Decimal("0.25")


class Run(NamedTuple):
    """One quantity throughout a half-open period."""

    start: datetime
    end: datetime
    quantity: int

    @property
    def volume(self) -> Decimal:
        return self.quantity * quarters_between(self.start, self.end) * QUARTER_HOURS


def quarters_between(start: datetime, end: datetime) -> int:
    return (end.astimezone(UTC) - start.astimezone(UTC)) // QUARTER


def total(runs: Iterable[Run], start: datetime, end: datetime) -> list[Run]:
    """The sum of signed runs over the whole period, zeros included, with equal parts joined."""
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    changes = Counter({start: 0, end: 0})
    for run in runs:
        if run.start < end and run.end > start:
            changes[max(run.start, start)] += run.quantity
            changes[min(run.end, end)] -= run.quantity
    edges = sorted(at for at, change in changes.items() if change or at in (start, end))
    summed, level = [], 0
    for since, until in pairwise(edges):
        level += changes[since]
        summed.append(Run(since, until, level))
    return summed


def by_quarter(runs: Iterable[Run], start: datetime, end: datetime) -> list[int]:
    values: list[int] = []
    for run in total(runs, start, end):
        values += [run.quantity] * quarters_between(run.start, run.end)
    return values


def fold(
    values: Iterable[T], start: datetime, step: timedelta = QUARTER
) -> Iterator[tuple[datetime, datetime, T]]:
    """Start, end and value of each stretch of equal neighbours."""
    start = start.astimezone(UTC)
    for value, alike in groupby(values):
        end = start + step * sum(1 for _each in alike)
        yield start, end, value
        start = end


def runs_of(quarters: Iterable[int], start: datetime) -> list[Run]:
    return [Run(*stretch) for stretch in fold(quarters, start)]


def spread(values: Iterable[T], slot_minutes: int) -> list[T]:
    """From a value for each slot to one for each quarter-hour."""
    return [value for value in values for _quarter in range(slot_minutes // 15)]


def by_slot(quarters: list[int], slot_minutes: int) -> list[int]:
    """What there is throughout each slot."""
    size = slot_minutes // 15
    return [min(quarters[index : index + size]) for index in range(0, len(quarters), size)]


def volume(quarters: Iterable[int]) -> Decimal:
    """MWh, for quantities in MW."""
    return sum(quarters) * QUARTER_HOURS
