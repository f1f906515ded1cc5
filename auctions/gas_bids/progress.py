"""What everybody may know of a clock's rounds (RBP Art. 10.xviii, 13.xviii)."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from auctions.gas_bids import clocks, queries
from auctions.gas_bids.models import GasRound, Kind
from auctions.gas_bids.standing import UNDER_WAY
from auctions.lifecycle.models import Auction
from auctions.mechanisms.combined_clock import CombinedClock


class PublicRound(NamedTuple):
    number: int
    kind: str
    premium: Decimal
    price: Decimal
    offered: int
    demand: int | None = None
    closed_at: datetime | None = None

    @property
    def kind_label(self) -> str:
        return str(Kind(self.kind).label)

    @property
    def excess(self) -> int:
        return (self.demand or 0) - self.offered


def public_rounds(auction: Auction, closed: Sequence[GasRound] | None = None) -> list[PublicRound]:
    """The closed rounds and, while the auction is under way, the one that is open or next."""
    gas = auction.gas
    closed = queries.rounds_of([auction])[auction.pk] if closed is None else closed
    price = gas.pricing.total
    rounds = [
        PublicRound(r.number, r.kind, r.premium, price(r.premium), r.offered, r.demand, r.closed_at)
        for r in closed
    ]
    if gas.is_clock and auction.status in UNDER_WAY:
        clock = clocks.replay(gas, closed)
        left = clock.remaining if isinstance(clock, CombinedClock) else clock.offered
        if upcoming := clock.next_round:
            rounds.append(PublicRound(*upcoming, price(upcoming.premium), left))
    return rounds
