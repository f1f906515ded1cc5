"""Where competing, incremental and route auctions depart from an ordinary one.

Each of those apps registers a subclass of `Arranged` for its value of `gas.arrangement`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from auctions.contracts.terms import Sale
from auctions.gas_bids.models import GasBidSet, GasRound
from auctions.lifecycle.models import Auction
from auctions.lifecycle.transitions import Move
from auctions.mechanisms import sealed


class Restriction(NamedTuple):
    """What other auctions impose on a round of an ascending clock (RBP Art. 18.v.a)."""

    offered: int
    forces_step: bool  # a large step follows, whatever the auction's own demand


class Ruling(NamedTuple):
    """What other auctions change in a result."""

    joint: sealed.Result | None = None  # replaces that of the auction alone (Art. 18.v.b)
    lapsed: frozenset[int] = frozenset()  # organisations whose bidding conditions are not met


class Arranged:
    """An ordinary auction. `tieline verify` asks for the rulings again, so they must repeat."""

    def restrictions(
        self,
        auctions: Sequence[Auction],
        rounds: Mapping[int, Sequence[GasRound]],
        sets: Mapping[int, Sequence[GasBidSet]],
    ) -> Mapping[Auction, Restriction]:
        """For the round that these clocks are ending. `rounds` and `sets` are by auction."""
        return {}

    def last_move(self, auction: Auction) -> Move | None:
        """Where it goes after its last round, if not to Closed."""
        return None

    def rulings(self, auctions: Sequence[Auction]) -> Mapping[Auction, Ruling]:
        return {}

    def sales(self, auction: Auction, sale: Sale) -> list[Sale]:
        return [sale]


_arranged: defaultdict[str, Arranged] = defaultdict(Arranged)


def register(arrangement: str, arranged: Arranged) -> None:
    _arranged[arrangement] = arranged


def of(auction: Auction) -> Arranged:
    return _arranged[auction.gas.arrangement]


def grouped(auctions: Iterable[Auction]) -> Iterator[tuple[Arranged, list[Auction]]]:
    groups = defaultdict(list)
    for auction in auctions:
        groups[of(auction)].append(auction)
    return iter(groups.items())


def rulings(auctions: Iterable[Auction]) -> defaultdict[Auction, Ruling]:
    found: defaultdict[Auction, Ruling] = defaultdict(Ruling)
    for arranged, group in grouped(auctions):
        found.update(arranged.rulings(group))
    return found
