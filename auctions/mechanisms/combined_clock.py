"""The combined ascending-descending clock auction (RBP Operational Rules, Art. 29).

A state never changes: `after` gives the next one. Volumes are a company's totals, and a round's
bids come earliest first. Silence always means zero.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from auctions.mechanisms import shares
from auctions.mechanisms.clock import NO_LATE_ENTRY, ClosedRound, Range, Round, still_open
from auctions.mechanisms.exact import EXACT
from auctions.mechanisms.tariffs import UnitPrice, locked, worth
from portal.errors import Invalid


class Award(NamedTuple):
    participant: str
    quantity: int
    premium: Decimal
    round: int
    """The round whose price is paid."""


@dataclass(frozen=True)
class CombinedClock:
    """The auction after its closed rounds. Build it with `start`."""

    offered: int
    reserve_price: Decimal
    step: Decimal
    minimum_price: Decimal
    maximum_quantity: int | None = None
    """The most that one company may win (Art. 29.iv.i)."""
    rounds: tuple[ClosedRound, ...] = ()
    next_round: Round | None = Round(1, "first", Decimal(0))  # noqa: RUF009
    awards: tuple[Award, ...] = ()
    """So far: by round, then by participant."""

    @classmethod
    def start(
        cls,
        offered: int,
        reserve_price: Decimal,
        step: Decimal,
        minimum_price: Decimal,
        maximum_quantity: int | None = None,
    ) -> "CombinedClock":
        """With steps in per cent, give a reserve price of 100."""
        if offered < 0:
            raise Invalid.at("offered", "The offered capacity cannot be negative.")
        if step <= 0:
            raise Invalid.at("step", "The price step must be above zero.")
        if not 0 <= minimum_price <= reserve_price:
            raise Invalid.at(
                "minimum_price", "The minimum price must lie between zero and the reserve price."
            )
        if maximum_quantity is not None and maximum_quantity < 1:
            raise Invalid.at("maximum_quantity", "The maximum quantity must be 1 or more.")
        return cls(offered, reserve_price, step, minimum_price, maximum_quantity)

    @property
    def closed(self) -> bool:
        return self.next_round is None

    @property
    def remaining(self) -> int:
        return self.offered - sum(award.quantity for award in self.awards)

    def price(self, premium: Decimal) -> Decimal:
        """The price of a round or an award with this premium."""
        return EXACT.add(self.reserve_price, premium)

    def allowed(self, participant: str, *, limit: int | None = None) -> Range:
        """What it may bid in the next round. What it has won counts towards `limit`."""
        won = sum(award.quantity for award in self.awards if award.participant == participant)
        if still_open(self.next_round).kind == "rising":
            most = self.rounds[-1].bids.get(participant, 0)
            rule = "While the price rises, a bid may not exceed that of the round before"
            allowed = Range(0, most, f"{rule} (Art. 29.ii, 13.viii)") if most else NO_LATE_ENTRY
        elif self.maximum_quantity is not None and self.maximum_quantity - won < self.offered:
            rule = f"A company may win at most {self.maximum_quantity:,} (Art. 29.iv.i)"
            allowed = Range(0, self.maximum_quantity - won, rule)
        else:
            allowed = Range(0, self.offered, "A bid may not exceed the offer (Art. 10.v, 13.viii)")
        return allowed.capped(None if limit is None else limit - won)

    def check_bid(self, participant: str, quantity: int, *, limit: int | None = None) -> None:
        self.allowed(participant, limit=limit).check(quantity, still_open(self.next_round).number)

    def after(self, bids: Mapping[str, int]) -> "CombinedClock":
        """Close the next round with these bids, given earliest first."""
        upcoming = still_open(self.next_round)
        for name, quantity in bids.items():
            self.check_bid(name, quantity)
        counted = {name: quantity for name, quantity in bids.items() if quantity}
        return self._following(ClosedRound(*upcoming, self.remaining, counted))

    def replay(self, rounds: Iterable[Mapping[str, int]]) -> "CombinedClock":
        """The state after several rounds, each with its bids earliest first."""
        state = self
        for bids in rounds:
            state = state.after(bids)
        return state

    def _following(self, last: ClosedRound) -> "CombinedClock":
        state = replace(self, rounds=(*self.rounds, last), next_round=None)
        spare = last.offered - last.demand
        if spare < 0 and last.kind == "falling":
            return state._awarding(_split(last.offered, last.bids), last)
        if spare < 0:
            premium = EXACT.add(last.premium, self.step)
            return replace(state, next_round=Round(last.number + 1, "rising", premium))
        if spare and last.kind == "rising":
            before = self.rounds[-1]
            given_up = {name: bid - last.bids.get(name, 0) for name, bid in before.bids.items()}
            extra = _split(spare, given_up)
            won = {name: last.bids.get(name, 0) + units for name, units in extra.items()}
            return state._awarding(won, before)

        state = state._awarding(last.bids, last)
        lowest = EXACT.subtract(self.minimum_price, self.reserve_price)
        if not spare or last.premium == lowest:
            return state
        premium = max(EXACT.subtract(last.premium, self.step), lowest)
        return replace(state, next_round=Round(last.number + 1, "falling", premium))

    def _awarding(self, won: Mapping[str, int], priced: ClosedRound) -> "CombinedClock":
        awards = [
            Award(name, quantity, priced.premium, priced.number)
            for name, quantity in sorted(won.items())
            if quantity
        ]
        return replace(self, awards=(*self.awards, *awards))

    def lock(
        self,
        participant: str,
        quantity: int = 0,
        *,
        unit_price: UnitPrice,
        multiplier: Decimal = Decimal(1),
    ) -> Decimal:
        """What one operator locks (Art. 8.2.2): the awards, and the dearest bid that can win."""
        won = [(one.premium, one.quantity) for one in self.awards if one.participant == participant]
        bids = []
        if upcoming := self.next_round:
            bids.append((upcoming.premium, quantity))
            if upcoming.kind == "rising":
                bids.append((self.rounds[-1].premium, self.rounds[-1].bids.get(participant, 0)))
        dearest = max((worth([bid], unit_price) for bid in bids), default=0)
        return locked(worth(won, unit_price) + dearest, multiplier)


def _split(units: int, weights: Mapping[str, int]) -> dict[str, int]:
    return dict(zip(weights, shares.in_full(units, list(weights.values())), strict=True))
