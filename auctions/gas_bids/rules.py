"""The volume and price rules that a company's gas bids must keep, whatever their channel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from auctions.gas_bids.lines import Entry, Line, as_sealed, place_of, volumes
from auctions.gas_bids.terms import Clock, one_round
from auctions.mechanisms import sealed
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.clock import still_open
from portal.errors import Fault, Invalid, refuse_faults

_FIELDS = {"group": "balancing_group", "early_bids": "quantity"}


@dataclass(frozen=True)
class Rules:
    mechanism: str
    offered: int
    clock: Clock | None
    participant: str = ""
    limit: int | None = None

    @property
    def round(self) -> int:
        return still_open(self.clock.next_round).number if self.clock else 1

    def check(self, lines: Sequence[Line], entries: Sequence[Entry]) -> None:
        """`lines` start with those read from `entries`, so each fault can name its entry."""
        try:
            refuse_faults(list(self._misfits(lines)))
            self._check_volumes(lines)
        except Invalid as refusal:
            refuse_faults([_placed(fault, lines, entries) for fault in refusal.faults])

    def _check_volumes(self, lines: Sequence[Line]) -> None:
        if self.clock is None:
            bids = as_sealed(lines)
            sealed.check_bids(one_round(self.mechanism), self.offered, bids, limit=self.limit)
            return
        early = volumes(lines)
        quantity = early.pop(self.round, None)
        allowed = self.clock.allowed(self.participant, limit=self.limit)
        if quantity is not None and (problem := allowed.problem(quantity, self.round)):
            where = {"round": self.round, "least": allowed.least, "most": allowed.most}
            refuse_faults([Fault("quantity", problem, "out_of_range", where)])
        if isinstance(self.clock, AscendingClock):
            self.clock.check_early_bids(quantity or 0, early)

    def _misfits(self, lines: Sequence[Line]) -> Iterator[Fault]:
        """Bids whose shape is not that of the mechanism."""
        seen = set()
        for index, line in enumerate(lines):
            where = {"index": index}
            if line.round < self.round:
                message = _("Round %(open)d is open, so round %(sent)d takes no bid (Art. 13.vii).")
                message %= {"sent": line.round, "open": self.round}
                yield Fault("round", message, "round_closed", where)
            elif line.round > self.round and not isinstance(self.clock, AscendingClock):
                message = _("Only an ascending clock takes bids for later rounds (Art. 13.vi).")
                yield Fault("round", message, "no_early_bids", where)
            if self.clock is None:
                continue
            if line.premium or line.minimum:
                message = _("A clock sets the price. Bid a quantity only (Art. 10.viii, 10.xix).")
                yield Fault("premium" if line.premium else "minimum", message, where=where)
            if (line.round, line.groups) in seen:
                message = _("Place one bid in a round for each balancing group (Art. 13.iii.f).")
                yield Fault("quantity", message, "repeated", where)
            seen.add((line.round, line.groups))


def _placed(fault: Fault, lines: Sequence[Line], entries: Sequence[Entry]) -> Fault:
    where = dict(fault.where)
    index: Any = where.pop("index", None)
    if index is None:
        index = next((i for i, line in enumerate(lines) if line.round == where.get("round")), None)
    if index is not None and index < len(entries):
        where |= place_of(entries[index], index)
    return replace(fault, field=_FIELDS.get(fault.field, fault.field), where=where)
