"""Where one company stands in a gas auction: the round, its bids, and what it may bid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from auctions.gas.models import GasAuction
from auctions.gas_bids import clocks, queries
from auctions.gas_bids.lines import Line
from auctions.gas_bids.models import GasBidSet, GasRound
from auctions.gas_bids.terms import PRICED, Clock, GroupChoice, load_offers, takes_roll_over
from auctions.lifecycle.models import Auction, Status
from auctions.limits import ceilings
from auctions.mechanisms.clock import Range, Round
from participants.organisations.models import Organisation

UNDER_WAY = (Status.SET, Status.PENDING, Status.ACTIVE, Status.PITSTOP, Status.PAUSED)

# Gets a company's id and the auction, and returns the most that it may bid for, if there is a most.
Ceiling = Callable[[int, Auction], int | None]
_ceilings: list[Ceiling] = []


def add_ceiling(ceiling: Ceiling) -> None:
    """It is asked on every bid, and counts as a capacity limit."""
    _ceilings.append(ceiling)


@dataclass
class Standing:
    organisation: Organisation
    auction: Auction
    rounds: Sequence[GasRound]
    bid_set: GasBidSet | None
    groups: GroupChoice

    @property
    def gas(self) -> GasAuction:
        return self.auction.gas

    @property
    def participant(self) -> str:
        return str(self.organisation.pk)

    @property
    def takes_prices(self) -> bool:
        return self.auction.mechanism in PRICED

    @property
    def takes_roll_over(self) -> bool:
        return self.gas.is_ordinary_capacity and takes_roll_over(
            self.auction.mechanism, self.gas.runtime
        )

    @cached_property
    def clock(self) -> Clock | None:
        """While a clock auction is under way."""
        if not self.gas.is_clock or self.auction.status not in UNDER_WAY:
            return None
        clock = clocks.replay(self.gas, self.rounds)
        # It can close between the reading of the auction and that of its rounds.
        return clocks.replay(self.gas, self.rounds[:-1]) if clock.closed else clock

    @property
    def upcoming(self) -> Round:
        """The round that is open or opens next."""
        upcoming = self.clock.next_round if self.clock else None
        return upcoming or Round(self.auction.round, "first", Decimal(0))

    @cached_property
    def lines(self) -> list[Line]:
        """The bids that stand for this round and later ones; afterwards, the last registered."""
        if self.clock:
            return clocks.live_lines(self.bid_set, self.upcoming)
        return self.bid_set.lines if self.bid_set else []

    @property
    def version(self) -> int:
        return self.bid_set.version if self.bid_set else 0

    @property
    def roll_over(self) -> bool:
        return bool(self.bid_set and self.bid_set.roll_over)

    @cached_property
    def capacity_limit(self) -> int | None:
        """The lesser of its capacity limit (Art. 8.2.3) and the auction's bid limit."""
        pk, code = self.organisation.pk, self.auction.code
        own = [
            ceilings.capacity_limit(pk, [o.operator_id for o in offers], point.place_key, code)
            for point, offers in self.gas.legs.items()
        ]
        limits = (*own, self.gas.bid_limit, *(ceiling(pk, self.auction) for ceiling in _ceilings))
        return min((each for each in limits if each is not None), default=None)

    @cached_property
    def allowed(self) -> Range:
        """In a clock, for its bids together; otherwise for each bid."""
        if self.clock:
            return self.clock.allowed(self.participant, limit=self.capacity_limit)
        offer = Range(0, self.gas.offered, "A bid may not exceed the offer (Art. 10.v)")
        return offer.capped(self.capacity_limit)


def standings(organisation: Organisation, auctions: Sequence[Auction]) -> list[Standing]:
    load_offers(auctions)
    rounds = queries.rounds_of(auctions)
    sets = queries.last_sets(auctions, organisation=organisation)
    choices: dict[tuple[int, ...], GroupChoice] = {}
    found = []
    for auction in auctions:
        operator_ids = tuple(offer.operator_id for offer in auction.gas.offers)
        if operator_ids not in choices:
            choices[operator_ids] = GroupChoice(organisation, operator_ids)
        own = next(iter(sets[auction.pk]), None)
        found.append(
            Standing(organisation, auction, rounds[auction.pk], own, choices[operator_ids])
        )
    return found


def standing_in(organisation: Organisation, auction: Auction) -> Standing:
    return standings(organisation, [auction])[0]
