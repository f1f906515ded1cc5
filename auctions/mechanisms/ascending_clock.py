"""The ascending clock auction (RBP Operational Rules, Art. 13).

A state never changes: `after` gives the next one. Volumes are a company's totals. Early bids map
the number of a large-step round to a volume.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from auctions.mechanisms.clock import NO_LATE_ENTRY, ClosedRound, Range, Round, still_open
from auctions.mechanisms.exact import EXACT
from auctions.mechanisms.tariffs import UnitPrice, locked, worth
from portal.errors import Fault, Invalid, refuse_faults

MAX_EARLY_BIDS = 200

EarlyBids = Mapping[int, int]

_NEVER_GROWS = "A bid may not exceed that of the round before (Art. 13.viii)"


@dataclass(frozen=True)
class AscendingClock:
    """The auction after its closed rounds. Build it with `start`."""

    offered: int
    large_step: Decimal
    small_step: Decimal
    rounds: tuple[ClosedRound, ...] = ()
    next_round: Round | None = Round(1, "first", Decimal(0))  # noqa: RUF009
    undersell: ClosedRound | None = None
    """The round of the first undersell, if it came after the first round."""
    deciding: ClosedRound | None = None
    """Once closed, the round whose premium and bids stand."""

    @classmethod
    def start(cls, offered: int, large_step: Decimal, small_step: Decimal) -> "AscendingClock":
        if offered < 0:
            raise Invalid.at("offered", "The offered capacity cannot be negative.")
        if not 0 < small_step <= large_step:
            raise Invalid.at(
                "small_step", "The small step must be above zero and at most the large step."
            )
        return cls(offered, large_step, small_step)

    @property
    def closed(self) -> bool:
        return self.next_round is None

    @property
    def premium(self) -> Decimal:
        """The next round's premium or, once closed, the one that the winners pay."""
        return (self.deciding or still_open(self.next_round)).premium

    @property
    def allocated(self) -> dict[str, int]:
        """By winner; empty while the auction is open."""
        return dict(self.deciding.bids) if self.deciding else {}

    def large_step_premium(self, number: int) -> Decimal:
        """The premium of round `number`, should large steps last until then."""
        return EXACT.multiply(self.large_step, number - 1)

    def allowed(self, participant: str, *, limit: int | None = None) -> Range:
        """What it may bid in the next round. `limit` is its capacity or bid limit, in units."""
        still_open(self.next_round)
        return self._range(participant).capped(limit)

    def _range(self, participant: str) -> Range:
        if not self.rounds:
            return Range(0, self.offered, "A bid may not exceed the offer (Art. 13.viii)")
        previous = self.rounds[-1]
        if self.undersell is None:
            most = previous.bids.get(participant, 0)
            return Range(0, most, _NEVER_GROWS) if most else NO_LATE_ENTRY
        if previous.kind != "small":
            previous = self.rounds[-2]
        return Range(
            self.undersell.bids.get(participant, 0),
            previous.bids.get(participant, 0),
            f"In small steps a bid lies between those of round {self.undersell.number}, "
            f"the undersell, and round {previous.number} (Art. 13.xvi)",
        )

    def silence(self, participant: str, early: EarlyBids | None = None) -> int:
        """The volume that counts if it places no bid in the next round."""
        upcoming, allowed = still_open(self.next_round), self._range(participant)
        if upcoming.kind == "small":
            return allowed.least
        return min((early or {}).get(upcoming.number, 0), allowed.most)

    def check_bid(self, participant: str, quantity: int, *, limit: int | None = None) -> None:
        self.allowed(participant, limit=limit).check(quantity, still_open(self.next_round).number)

    def check_early_bids(self, quantity: int, early: EarlyBids) -> None:
        """Check a company's bids for later rounds, given its `quantity` in the next round."""
        upcoming = still_open(self.next_round)
        if early and upcoming.kind == "small":
            message = "Early bids are for large steps, and those have ended (Art. 13.vi)."
            raise Invalid.at("early_bids", message, code="small_steps")
        if len(early) > MAX_EARLY_BIDS:
            message = f"Enter at most {MAX_EARLY_BIDS} early bids, not {len(early):,}."
            raise Invalid.at("early_bids", message, code="too_many")
        volumes = {**early, upcoming.number: quantity}
        faults = []
        for number, volume in sorted(early.items()):
            if number <= upcoming.number:
                problem = (
                    f"An early bid is for round {upcoming.number + 1} or later, "
                    f"not round {number} (Art. 13.vi)."
                )
            elif number - 1 in volumes:
                problem = Range(0, max(volumes[number - 1], 0), _NEVER_GROWS).problem(
                    volume, number
                )
            else:
                gap = f"Round {number - 1} has no bid, which means zero (Art. 13.v)"
                problem = Range(0, 0, gap).problem(volume, number)
            if problem:
                faults.append(Fault("early_bids", problem, "out_of_range", {"round": number}))
        refuse_faults(faults)

    def after(
        self, bids: Mapping[str, int], early: Mapping[str, EarlyBids] | None = None
    ) -> "AscendingClock":
        """Close the next round with these bids. Whoever is missing from them was silent."""
        return self.judged(self.count(bids, early))

    def count(
        self, bids: Mapping[str, int], early: Mapping[str, EarlyBids] | None = None
    ) -> ClosedRound:
        """The next round with these bids checked and silence filled in, not yet judged."""
        upcoming, early = still_open(self.next_round), early or {}
        for name, quantity in bids.items():
            self.check_bid(name, quantity)
        silent = self.undersell.bids if self.undersell else early
        volumes = {**{name: self.silence(name, early.get(name)) for name in silent}, **bids}
        counted = {name: volumes[name] for name in sorted(volumes) if volumes[name]}
        return ClosedRound(*upcoming, self.offered, counted)

    def replay(self, rounds: Iterable[Mapping[str, int]]) -> "AscendingClock":
        """The state after several rounds, such as the stored `ClosedRound.bids` of each."""
        state = self
        for bids in rounds:
            state = state.after(bids)
        return state

    def raised(self, last: ClosedRound) -> "AscendingClock":
        """The state if a large step follows this round, whatever its demand."""
        upcoming = Round(last.number + 1, "large", self.large_step_premium(last.number + 1))
        return replace(self, rounds=(*self.rounds, last), next_round=upcoming)

    def judged(self, last: ClosedRound) -> "AscendingClock":
        """The state that follows from this round's demand against the offer."""
        state = replace(self, rounds=(*self.rounds, last), next_round=None)
        number, demand = last.number + 1, last.demand
        if demand == self.offered or (demand < self.offered and last.kind != "large"):
            return replace(state, deciding=last)
        if demand > self.offered and last.kind != "small":
            return self.raised(last)

        undersell = self.undersell or last
        oversold = last if self.undersell else self.rounds[-1]
        premium = EXACT.add(oversold.premium, self.small_step)
        if premium >= undersell.premium:  # Art. 13.xvii
            return replace(state, undersell=undersell, deciding=undersell)
        return replace(state, undersell=undersell, next_round=Round(number, "small", premium))

    def lock(
        self,
        participant: str,
        quantity: int = 0,
        early: EarlyBids | None = None,
        *,
        unit_price: UnitPrice,
        multiplier: Decimal = Decimal(1),
    ) -> Decimal:
        """What one operator locks (Art. 8.2.2) if the company bids `quantity` in the next round.

        It is the dearest bid that can still win, and once closed what was won.
        """
        binding = [self.deciding] if self.deciding else [*self.rounds[-1:], self.undersell]
        bids = [(past.premium, past.bids.get(participant, 0)) for past in binding if past]
        if upcoming := self.next_round:
            bids.append((upcoming.premium, quantity))
            if upcoming.kind != "small":
                bids += [
                    (self.large_step_premium(number), volume)
                    for number, volume in (early or {}).items()
                    if number > upcoming.number
                ]
        return locked(max(worth([bid], unit_price) for bid in bids), multiplier)
