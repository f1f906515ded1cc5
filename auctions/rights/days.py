"""A delivery day on a border, and one holder's standing in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.network.models import Border
from auctions.rights import timeline
from auctions.rights.models import Nomination, NominationDeadline
from portal import periods
from portal.markets.models import Market


def day_of(instant: datetime, market: Market) -> date:
    local = instant.astimezone(market.zone)
    return local.date() if local.time() >= market.day_start else local.date() - periods.DAY


@dataclass(frozen=True)
class BorderDay:
    border: Border
    day: date

    @cached_property
    def bounds(self) -> tuple[datetime, datetime]:
        market = self.border.market
        return periods.day_bounds(self.day, market.zone, starts=market.day_start)

    @cached_property
    def slots(self) -> list[periods.Slot]:
        market = self.border.market
        return periods.slots(*self.bounds, minutes=market.slot_minutes, zone=market.zone)

    @property
    def address(self) -> list[str]:
        """The arguments of a route about this day."""
        return [self.border.market.code, self.border.code, self.day.isoformat()]

    def volume(self, quantities: Iterable[int]) -> Decimal:
        return timeline.volume(timeline.spread(quantities, self.border.market.slot_minutes))


@dataclass(frozen=True)
class SlotStanding:
    slot: periods.Slot
    held: int
    nominated: int
    deadline: datetime
    is_open: bool

    @property
    def lapsed(self) -> int:
        """Use it or lose it (CH-IT Art. 35.1)."""
        return 0 if self.is_open else self.held - self.nominated


class DayStatus(models.TextChoices):
    OPEN = "open", _("To nominate")
    PARTIAL = "partial", _("Nominated in part")
    NOMINATED = "nominated", _("Nominated")
    CLOSED = "closed", _("Closed")


@dataclass(frozen=True)
class Standing:
    """What a holder has, has nominated, and may still nominate on one day."""

    where: BorderDay
    slots: list[SlotStanding]
    nomination: Nomination | None

    @classmethod
    def of(
        cls,
        where: BorderDay,
        runs: Iterable[timeline.Run],
        nomination: Nomination | None,
        deadline: NominationDeadline,
        now: datetime,
    ) -> "Standing":
        minutes, horizon = where.border.market.slot_minutes, deadline.horizon(now)
        held, nominated = (
            timeline.by_slot(timeline.by_quarter(each, *where.bounds), minutes)
            for each in (runs, nomination.runs if nomination else [])
        )
        slots = [
            SlotStanding(slot, mw, used, deadline.of(slot.start), slot.start > horizon)
            for slot, mw, used in zip(where.slots, held, nominated, strict=True)
        ]
        return cls(where, slots, nomination)

    def get_absolute_url(self) -> str:
        return reverse("nominate", args=self.where.address)

    @property
    def version(self) -> int:
        return self.nomination.version if self.nomination else 0

    @property
    def held(self) -> Decimal:
        return self.where.volume(slot.held for slot in self.slots)

    @property
    def nominated(self) -> Decimal:
        return self.where.volume(slot.nominated for slot in self.slots)

    @property
    def lapsed(self) -> Decimal:
        return self.where.volume(slot.lapsed for slot in self.slots)

    @property
    def next_deadline(self) -> datetime | None:
        return next((slot.deadline for slot in self.slots if slot.is_open and slot.held), None)

    @property
    def status(self) -> DayStatus:
        if self.next_deadline is None:
            return DayStatus.CLOSED
        if all(slot.held == slot.nominated for slot in self.slots if slot.is_open):
            return DayStatus.NOMINATED
        return DayStatus.PARTIAL if self.nominated else DayStatus.OPEN

    @property
    def tone(self) -> str:
        return "success" if self.status == DayStatus.NOMINATED else self.status

    def get_status_display(self) -> str:
        return str(self.status.label)
