"""From a series' periods and points to a value for each of a market's slots."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Generic, TypeVar
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from auctions.rights.days import day_of
from interchange.entsoe import codes, parts
from interchange.entsoe.incoming import fields
from interchange.exchange import xml
from interchange.exchange.xml import Node
from portal.errors import TooLarge
from portal.markets.models import Market
from portal.periods import Slot

T = TypeVar("T")

MAX_VALUES = 200_000  # in one document, once points are spread over slots
_STEPS = [timedelta(minutes=minutes) for minutes in (15, 30, 60)]
_DURATION = re.compile(r"PT(?:([0-9]{1,5})H)?(?:([0-9]{1,7})M)?(?:([0-9]{1,8})S)?")


@dataclass
class _Block(Generic[T]):
    start: datetime
    end: datetime
    value: T
    point: Node


class Grid:
    """Slots that follow each other without a gap."""

    def __init__(self, slots: Sequence[Slot], zone: ZoneInfo) -> None:
        self.slots, self.zone = slots, zone
        self.start, self.end = slots[0].start, slots[-1].end
        self.edges = {slot.start: index for index, slot in enumerate(slots)}
        self.edges[self.end] = len(slots)


class Curves:
    """Reads the series of one document, which lie within its period."""

    def __init__(self, start: datetime, end: datetime, *, gaps: bool) -> None:
        """With `gaps`, fixed blocks may leave out positions."""
        self.start, self.end, self.gaps = start, end, gaps
        self.room = MAX_VALUES

    def read(self, series: Node, grid: Grid, value: Callable[[Node], T]) -> dict[int, T]:
        """What `value` reads from a point, by the index of each slot that the point covers.

        Points shorter than a slot must agree throughout it.
        """
        curve = series.expect("curveType", *codes.Curve) if series.children("curveType") else ""
        periods = series.children("Period") or [series.child("Period")]
        blocks = [b for period in periods for b in self._blocks(period, grid, curve, value)]
        values: dict[int, T] = {}
        for block in _joined(blocks):
            if block.start not in grid.edges or block.end not in grid.edges:
                message = _("The value from %(start)s to %(end)s does not fill whole slots.")
                message %= {"start": xml.minutes(block.start), "end": xml.minutes(block.end)}
                raise block.point.invalid(message, code="wrong_resolution")
            covered = range(grid.edges[block.start], grid.edges[block.end])
            self.room -= len(covered)
            if self.room < 0:
                raise TooLarge(_("A document may hold %d values at most.") % MAX_VALUES)
            values |= dict.fromkeys(covered, block.value)
        return values

    def _blocks(
        self, period: Node, grid: Grid, curve: str, value: Callable[[Node], T]
    ) -> Iterator[_Block[T]]:
        period.only("timeInterval resolution Point")
        start, end = fields.interval(period, "timeInterval")
        for first, last, message in (
            (self.start, self.end, _("It must lie within the document's period, %s.")),
            (grid.start, grid.end, _("It must lie within the delivery period, %s.")),
        ):
            if start < first or end > last:
                message %= f"{xml.minutes(first)}/{xml.minutes(last)}"
                raise period.invalid(message, "timeInterval", code="wrong_interval")
        step = _step(period, start, end, grid.zone)
        count = (end - start) // step
        points = _by_position(period, count)
        positions = sorted(points)
        if curve == codes.Curve.VARIABLE_BLOCKS:
            needed, ends = 1, [*positions[1:], count + 1]
        else:
            needed, ends = 0 if self.gaps else count, [position + 1 for position in positions]
        if missing := next((n for n in range(1, needed + 1) if n not in points), None):
            message = _("Position %d is missing.") % missing
            raise period.invalid(message, code="wrong_position")
        for position, until in zip(positions, ends, strict=True):
            point, since = points[position], start + (position - 1) * step
            yield _Block(since, start + (until - 1) * step, value(point), point)


def _step(period: Node, start: datetime, end: datetime, zone: ZoneInfo) -> timedelta:
    """15, 30 or 60 minutes, or the whole period, as for a base product."""
    text, step = period.text("resolution"), None
    if text == parts.resolution_of(start, end, zone):
        return end - start
    if match := _DURATION.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        step = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if step is None or step not in (*_STEPS, end - start):
        message = _("It is “%s”, but must be PT15M, PT30M, PT60M or the period's whole length.")
        raise period.invalid(message % text[:40], "resolution", code="wrong_resolution")
    if (end - start) % step:
        message = _("The period is no whole number of such steps.")
        raise period.invalid(message, "resolution", code="wrong_resolution")
    return step


def _by_position(period: Node, count: int) -> dict[int, Node]:
    points: dict[int, Node] = {}
    for point in period.children("Point") or [period.child("Point")]:
        position = point.integer("position")
        if position in points or not 1 <= position <= count:
            message = _("This period's positions are 1 to %d, each at most once.") % count
            raise point.invalid(message, "position", code="wrong_position")
        points[position] = point
    return points


def _joined(blocks: list[_Block[T]]) -> list[_Block[T]]:
    joined: list[_Block[T]] = []
    for block in sorted(blocks, key=lambda block: block.start):
        if joined and block.start < joined[-1].end:
            raise block.point.invalid(_("The series' periods overlap."), code="wrong_interval")
        if joined and (block.start, block.value) == (joined[-1].end, joined[-1].value):
            joined[-1].end = block.end
        else:
            joined.append(block)
    return joined


def quantity(point: Node, name: str = "quantity") -> Decimal:
    if (number := point.decimal(name)) < 0:
        raise point.invalid(_("It must be zero or more."), name, code="signed")
    return number


def whole_megawatts(point: Node) -> int:
    point.only("position quantity Reason")
    if (number := quantity(point)) != int(number):
        raise point.invalid(_("It must be a whole number of MW."), "quantity", code="fraction")
    return int(number)


def days(start: datetime, end: datetime, market: Market) -> list[date]:
    """The market's days that the period touches."""
    first, last = (day_of(instant, market) for instant in (start, end - timedelta.resolution))
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
