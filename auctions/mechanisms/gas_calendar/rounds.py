"""When a clock auction's rounds run (RBP Operational Rules, Art. 11.3.iv, 13.ii)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from auctions.mechanisms.gas_calendar.days import DAY, HOUR, Period, at, local
from portal.errors import Invalid

OPENING, CLOSING = time(9), time(18)

_TRADING_DAY = 9 * HOUR


@dataclass(frozen=True)
class RoundTiming:
    """By default as in CAM NC. With `around_the_clock`, nights and weekends are used too."""

    first: timedelta = 3 * HOUR
    later: timedelta = HOUR
    pit_stop: timedelta = HOUR
    around_the_clock: bool = False

    def __post_init__(self) -> None:
        for name, length in (("first", self.first), ("later", self.later)):
            if length <= timedelta(0):
                raise Invalid.at(name, "A round must last longer than zero minutes.")
            if length > _TRADING_DAY and not self.around_the_clock:
                raise Invalid.at(name, "A round must fit between 09:00 and 18:00.")
        if self.pit_stop < timedelta(0):
            raise Invalid.at("pit_stop", "A pit stop cannot be negative.")

    @classmethod
    def short(
        cls, length: timedelta = timedelta(minutes=2), pit_stop: timedelta = timedelta(seconds=30)
    ) -> "RoundTiming":
        """Short rounds at any hour, for demonstrations and training."""
        return cls(length, length, pit_stop, around_the_clock=True)

    def first_round(self, earliest: datetime) -> Period:
        return self._fitted(earliest, self.first)

    def round_after(self, closed_at: datetime) -> Period:
        """The round that follows one which closed at this instant."""
        return self._fitted(local(closed_at).astimezone(UTC) + self.pit_stop, self.later)

    def rounds(self, earliest: datetime) -> Iterator[Period]:
        """Every round from the first, without end."""
        current = self.first_round(earliest)
        while True:
            yield current
            current = self.round_after(current.end)

    def _fitted(self, earliest: datetime, length: timedelta) -> Period:
        day, start = local(earliest).date(), earliest.astimezone(UTC)
        if not self.around_the_clock:
            start = max(start, at(day, OPENING))
            while day.weekday() > 4 or start + length > at(day, CLOSING):
                day += DAY
                start = at(day, OPENING)
        return Period(start, start + length)


CAM_ROUNDS = RoundTiming()
