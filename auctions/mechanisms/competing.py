"""Competing auctions, 1:n (RBP Operational Rules, Art. 18).

Several auctions, each with its own offer, together sell no more than the `shared` capacity of
side 1. Auctions are keyed by any name, such as their codes. Premiums are absolute, in one currency.
Bids are checked, and money is locked, as in an auction that stands alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from auctions.mechanisms import sealed, shares
from auctions.mechanisms.ascending_clock import AscendingClock, EarlyBids
from auctions.mechanisms.clock import still_open
from portal.errors import Invalid

Volumes = Mapping[str, int]
"""One auction's bids in one round, by participant."""


class Book(NamedTuple):
    """One uniform price auction at its closure."""

    offered: int
    bids: Sequence[sealed.Bid]


def clear_uniform(shared: int, auctions: Mapping[str, Book]) -> dict[str, sealed.Result]:
    """Clear each alone, then their winning quantities together against the shared capacity.

    Each auction's premium is the higher of its own and the joint one.
    """
    _check_shared(shared)
    alone = {name: sealed.clear("uniform_price", *book) for name, book in auctions.items()}
    winners = {
        (name, index): auctions[name].bids[index]._replace(quantity=outcome.allocated)
        for name, result in alone.items()
        for index, outcome in enumerate(result.bids)
        if outcome.allocated
    }
    joint = sealed.clear("uniform_price", shared, list(winners.values()))
    second = dict(zip(winners, joint.bids, strict=True))

    results = {}
    for name, own in alone.items():
        premium = max(own.premium, joint.premium)
        outcomes = []
        for index, first in enumerate(own.bids):
            later = second.get((name, index), first)
            units, _, reason = later if later.allocated < first.allocated else first
            outcomes.append(sealed.Outcome(units, premium if units else None, reason))
        results[name] = sealed.Result(outcomes, own.requested, premium)
    return results


@dataclass(frozen=True)
class CompetingClocks:
    """The auctions after their closed rounds. Build it with `start`; a state never changes.

    `clocks[name]` answers for one auction: `next_round`, `allowed`, `check_bid`, `lock`, `rounds`,
    `closed`, `premium`, `allocated`, and `offered`, which is the new offer once they have parted.
    While `joint`, close rounds only here, never with that clock's own `after`.
    """

    shared: int
    clocks: Mapping[str, AscendingClock]
    parted_in: int | None = None
    """The round whose demand first fitted the shared capacity."""

    @classmethod
    def start(cls, shared: int, clocks: Mapping[str, AscendingClock]) -> "CompetingClocks":
        """`clocks` come straight from `AscendingClock.start`, each with its own offer and steps."""
        _check_shared(shared)
        if not clocks or any(clock.rounds for clock in clocks.values()):
            raise Invalid.at("auctions", "Give one or more auctions that have had no round yet.")
        return cls(shared, dict(clocks))

    @property
    def joint(self) -> bool:
        """Whether the auctions must close their next round together."""
        return self.parted_in is None

    @property
    def closed(self) -> bool:
        return all(clock.closed for clock in self.clocks.values())

    def after(
        self,
        bids: Mapping[str, Volumes],
        early: Mapping[str, Mapping[str, EarlyBids]] | None = None,
    ) -> "CompetingClocks":
        """Close the next round of each auction in `bids`; while `joint`, that must be all.

        Both arguments are by auction, then by participant. Give `{}` for a round with no bids.
        """
        early = early or {}
        self._check_names(bids)
        if not self.joint:
            moved = {name: self.clocks[name].after(bids[name], early.get(name)) for name in bids}
            return replace(self, clocks={**self.clocks, **moved})
        if missing := [name for name in self.clocks if name not in bids]:
            number = still_open(self.clocks[missing[0]].next_round).number
            message = (
                f"Round {number} is missing for {missing[0]}. Competing auctions close their "
                "rounds together until demand fits the shared capacity (Art. 18.v)."
            )
            raise Invalid.at("rounds", message, code="joint_round")

        clocks = self.clocks
        last = {name: clock.count(bids[name], early.get(name)) for name, clock in clocks.items()}
        used = {name: min(last[name].demand, clock.offered) for name, clock in clocks.items()}
        spare = self.shared - sum(used.values())
        if spare < 0:
            return replace(self, clocks={name: clocks[name].raised(last[name]) for name in clocks})

        unused = [clock.offered - used[name] for name, clock in clocks.items()]
        extras = shares.rounded_down(min(spare, sum(unused)), unused)
        parted = {}
        for (name, clock), extra in zip(clocks.items(), extras, strict=True):
            offer = used[name] + extra
            parted[name] = replace(clock, offered=offer).judged(replace(last[name], offered=offer))
        return replace(self, clocks=parted, parted_in=next(iter(last.values())).number)

    def replay(self, rounds: Mapping[str, Sequence[Volumes]]) -> "CompetingClocks":
        """The state after each auction's rounds, such as the stored `ClosedRound.bids` of each."""
        self._check_names(rounds)
        state = self
        for index in range(max(map(len, rounds.values()), default=0)):
            state = state.after({n: own[index] for n, own in rounds.items() if index < len(own)})
        return state

    def _check_names(self, given: Mapping[str, object]) -> None:
        for name in given:
            if name not in self.clocks:
                raise Invalid.at("auctions", f"{name} is not one of the competing auctions.")


def _check_shared(shared: int) -> None:
    if shared < 0:
        raise Invalid.at("shared", "The shared capacity cannot be negative.")
