"""From an operator's figures to an offer (Art. 27.1(f))."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.lifecycle.models import Auction, Specification
from auctions.lifecycle.specification import MAX_MW
from auctions.network.models import Border
from auctions.network.queries import sharing_capacity
from auctions.rights import ledger, timeline
from auctions.rights import queries as rights
from portal.errors import Fault, refuse_faults
from portal.periods import Slot

FIGURES = ("offered", "ntc", "schedules", "security_limit")


@dataclass(frozen=True)
class Figures:
    """MW: one value for all slots, or one for each. Either `offered`, or `ntc` and the rest."""

    offered: Sequence[int] = ()
    ntc: Sequence[int] = ()
    schedules: Sequence[int] = ()  # net, made elsewhere: below zero against the border's direction
    security_limit: Sequence[int] = ()

    @classmethod
    def of(cls, specification: Specification | None) -> "Figures":
        """What was entered for a version."""
        if specification is None:
            return cls()
        if not specification.ntc:
            return cls(specification.offered)
        return cls((), specification.ntc, specification.schedules, specification.security_limit)


def draft(auction: Auction, figures: Figures, now: datetime) -> Specification:
    """The version that these figures would publish. It is not saved."""
    count = len(auction.offered)
    refuse_faults(list(_faults(figures, count)))
    given = {name: list(getattr(figures, name)) for name in FIGURES}
    columns = {name: mws * count if len(mws) == 1 else mws for name, mws in given.items()}
    new = Specification(
        auction=auction, version=auction.specification_version + 1, published_at=now, **columns
    )
    if new.ntc:
        new.nominated, new.reserved = _earlier_use(auction, now)
        used = zip(new.nominated, new.reserved, new.schedules or [0] * count, strict=True)
        limits = new.security_limit or [MAX_MW] * count
        new.offered = [
            max(min(ntc - sum(parts), limit), 0)
            for ntc, parts, limit in zip(new.ntc, used, limits, strict=True)
        ]
    return new


def _faults(figures: Figures, count: int) -> Iterator[Fault]:
    if bool(figures.offered) == bool(figures.ntc):
        yield Fault("offered", _("Give either the offered capacity or the NTC."), "one_of")
    elif figures.offered and (figures.schedules or figures.security_limit):
        message = _("Schedules and a security limit go with an NTC, not with a ready offer.")
        yield Fault("offered", message, "one_of")
    for name in FIGURES:
        values, least = getattr(figures, name), -MAX_MW if name == "schedules" else 0
        if len(values) not in (0, 1, count):
            message = _("The period has %(slots)d slots, but there are %(values)d values.")
            yield Fault(name, message % {"slots": count, "values": len(values)}, "length")
            continue
        for slot, megawatts in enumerate(values, 1):
            if not least <= megawatts <= MAX_MW:
                message = _("Slot %(slot)d: give from %(least)d to %(most)d MW.")
                message %= {"slot": slot, "least": least, "most": MAX_MW}
                yield Fault(name, message, where={"slot": slot})


@scopes_disabled()  # only the sums over all holders leave this function
def _earlier_use(auction: Auction, now: datetime) -> tuple[list[int], list[int]]:
    """Net nominations, and rights that may yet be nominated, in each slot's fullest quarter."""
    start, step = auction.period_start, timeline.QUARTER
    count = timeline.quarters_between(start, auction.period_end)
    quarters = [Slot(n + 1, start + n * step, start + (n + 1) * step, "") for n in range(count)]
    net, reserved = [0] * count, [0] * count
    for border in sharing_capacity(auction.border):
        nominated = rights.scheduled(border, quarters)
        for n, held in enumerate(_still_usable(border, quarters, now)):
            net[n] += nominated[n]
            reserved[n] += max(held - nominated[n], 0)
    for border in sharing_capacity(auction.border, opposite=True):
        net = [a - b for a, b in zip(net, rights.scheduled(border, quarters), strict=True)]
    pairs, size = list(zip(net, reserved, strict=True)), count // len(auction.offered)
    fullest = [max(pairs[first : first + size], key=sum) for first in range(0, count, size)]
    return [pair[0] for pair in fullest], [pair[1] for pair in fullest]


def _still_usable(border: Border, quarters: Sequence[Slot], now: datetime) -> list[int]:
    """All rights held, where their nomination deadline has not passed."""
    start, end = quarters[0].start, quarters[-1].end
    by_holder = ledger.runs_by_holder(ledger.rows_at(border.place_key, start, end))
    held = timeline.by_quarter((run for own in by_holder.values() for run in own), start, end)
    horizon = rights.deadline_of(border).horizon(now)
    return [mw * (quarter.start > horizon) for quarter, mw in zip(quarters, held, strict=True)]
