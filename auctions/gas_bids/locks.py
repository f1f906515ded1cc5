"""What gas bids lock of the financial limit at each operator (RBP Art. 8.2.2)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from auctions.gas.models import Arrangement, GasAuction
from auctions.gas_bids.lines import Line, as_sealed, volumes
from auctions.gas_bids.models import Outcome
from auctions.gas_bids.terms import Clock
from auctions.limits import ceilings
from auctions.limits.locking import Amount
from auctions.limits.models import Product
from auctions.mechanisms import sealed, tariffs
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.clock import still_open


class Valuer:
    """Values bids in one auction, at the multipliers that stood when it opened."""

    def __init__(self, gas: GasAuction) -> None:
        self.gas, self.pricing = gas, gas.pricing
        operator_ids = [offer.operator_id for offer in gas.offers]
        is_incremental = gas.arrangement == Arrangement.INCREMENTAL
        product = Product.INCREMENTAL if is_incremental else gas.runtime
        self.multipliers = ceilings.multipliers(operator_ids, product, at=gas.starts_at)

    def bids(self, clock: Clock | None, participant: str, lines: Sequence[Line]) -> list[Amount]:
        return self._amounts(
            self._lock(clock, participant, lines, self.pricing.unit_price(index), multiplier)
            for index, multiplier in enumerate(self.multipliers)
        )

    def won(self, outcomes: Iterable[Outcome]) -> list[Amount]:
        won = [(each.paid, each.allocated) for each in outcomes if each.paid is not None]
        return self._amounts(
            tariffs.locked(tariffs.worth(won, self.pricing.unit_price(index)), multiplier)
            for index, multiplier in enumerate(self.multipliers)
        )

    def _lock(
        self,
        clock: Clock | None,
        participant: str,
        lines: Sequence[Line],
        price: tariffs.UnitPrice,
        multiplier: Decimal,
    ) -> Decimal:
        if clock is None:
            bids = as_sealed(lines)
            return sealed.lock(self.gas.offered, bids, unit_price=price, multiplier=multiplier)
        early = volumes(lines)
        quantity = early.pop(still_open(clock.next_round).number, 0)
        if isinstance(clock, AscendingClock):
            return clock.lock(participant, quantity, early, unit_price=price, multiplier=multiplier)
        return clock.lock(participant, quantity, unit_price=price, multiplier=multiplier)

    def _amounts(self, values: Iterable[Decimal]) -> list[Amount]:
        sides = zip(self.gas.offers, values, strict=True)
        return [Amount(offer.operator_id, value, offer.currency) for offer, value in sides]
