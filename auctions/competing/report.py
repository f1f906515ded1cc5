"""What everybody may know of a competition: its auctions, their results, and the joint rounds."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from auctions.competing import queries
from auctions.competing.models import Competition
from auctions.gas_bids import queries as bids
from auctions.gas_bids.models import GasResult, GasRound
from auctions.lifecycle.models import Auction


class Entrant(NamedTuple):
    auction: Auction
    restricted_to: int | None  # a clock's offer after the joint rounds
    result: GasResult | None


class JointRound(NamedTuple):
    number: int
    counted: list[int | None]  # each auction's demand, up to its offer; None once cancelled
    fits: bool

    @property
    def total(self) -> int:
        return sum(filter(None, self.counted))


@dataclass
class Report:
    competition: Competition

    @cached_property
    def auctions(self) -> list[Auction]:
        return list(queries.auctions_of(self.competition))

    @cached_property
    def _rounds(self) -> dict[int, list[GasRound]]:
        return bids.rounds_of(self.auctions)

    @property
    def is_clock(self) -> bool:
        return any(auction.gas.is_clock for auction in self.auctions)

    @cached_property
    def entrants(self) -> list[Entrant]:
        results = {r.auction_id: r for r in bids.results().filter(auction__in=self.auctions)}
        offers = {
            pk: each.offered
            for pk, rounds in self._rounds.items()
            for each in rounds
            if each.number == self.competition.parted_in
        }
        return [Entrant(a, offers.get(a.pk), results.get(a.pk)) for a in self.auctions]

    @property
    def allocated(self) -> int | None:
        results = [each.result for each in self.entrants if each.result]
        return sum(result.allocated for result in results) if results else None

    @cached_property
    def joint_rounds(self) -> list[JointRound]:
        last = self.competition.parted_in
        counted: defaultdict[int, dict[Auction, int]] = defaultdict(dict)
        for auction in self.auctions:
            for each in self._rounds[auction.pk][:last]:
                counted[each.number][auction] = min(each.demand, auction.gas.offered)
        return [
            JointRound(number, [row.get(a) for a in self.auctions], number == last)
            for number, row in sorted(counted.items())
        ]
