"""The buy-back auction (RBP Operational Rules, Art. 17).

Call `check_bid` on entry, show `order_book` while the round runs, and `clear` at its end.
A seller is credited `amount`. Bids are always given earliest first, by their last change.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from auctions.mechanisms.exact import EXACT, plain
from auctions.mechanisms.tariffs import DECIMALS, fee, is_tariff
from portal.errors import Fault, Invalid, refuse_faults


class Bid(NamedTuple):
    participant: str
    quantity: int
    premium: Decimal
    """Absolute, over the reserve price."""


class Outcome(NamedTuple):
    allocated: int
    """What the operator buys back."""
    premium: Decimal | None
    """The bid's own; `None` if it sold nothing."""


@dataclass(frozen=True)
class Result:
    bids: list[Outcome]
    """In the order of the input."""
    offered: int
    """All bids together."""

    @property
    def allocated(self) -> int:
        return sum(outcome.allocated for outcome in self.bids)


def check_bid(bid: Bid, *, held: int, reserve_price: Decimal, maximum_price: Decimal) -> None:
    """`held` is the least that the seller has free in any hour. Both prices are unit prices."""
    faults = []
    if not 1 <= bid.quantity <= held:
        message = (
            f"The quantity must be from 1 to the {held:,} that you have free, not {bid.quantity:,}."
            if held > 0
            else "You have no free capacity to offer for this period."
        )
        faults.append(Fault("quantity", message, "out_of_range"))
    most = EXACT.subtract(maximum_price, reserve_price)
    if not bid.premium.is_finite() or not 0 <= bid.premium <= most:
        message = (
            f"The premium must be from 0 to {plain(most)}, so that the price stays within "
            f"the maximum of {plain(maximum_price)} (Art. 17.vi)."
        )
        faults.append(Fault("premium", message, "out_of_range"))
    elif not is_tariff(bid.premium):
        faults.append(Fault("premium", f"A premium has at most {DECIMALS} decimals.", "decimals"))
    refuse_faults(faults)


def order_book(bids: Iterable[Bid]) -> list[tuple[Decimal, int]]:
    """Each bid's premium and quantity in rank order, with no names (Art. 17.vii)."""
    return [(bid.premium, bid.quantity) for bid in sorted(bids, key=lambda bid: bid.premium)]


def clear(wanted: int, bids: Sequence[Bid]) -> Result:
    """Cheapest first, then earliest; the last may be taken in part (Art. 17.viii-xiii)."""
    if wanted < 0:
        raise Invalid.at("wanted", "The capacity to buy back cannot be negative.")
    if any(bid.quantity < 1 or not bid.premium.is_finite() or bid.premium < 0 for bid in bids):
        raise Invalid.at("bids", "A bid has a quantity of 1 or more and a premium of 0 or more.")
    if any(count > 1 for count in Counter(bid.participant for bid in bids).values()):
        raise Invalid.at("bids", "A company may place only one bid (Art. 17.v).", code="repeated")

    outcomes = [Outcome(0, None)] * len(bids)
    left = wanted
    for index, bid in sorted(enumerate(bids), key=lambda entry: entry[1].premium):
        if units := min(bid.quantity, left):
            outcomes[index] = Outcome(units, bid.premium)
            left -= units
    return Result(outcomes, sum(bid.quantity for bid in bids))


def amount(outcome: Outcome, reserve_price: Decimal) -> Decimal:
    """(Reserve price + the bid's premium) × what it sold, rounded half up (Art. 17.xiv)."""
    return fee(EXACT.add(reserve_price, outcome.premium or 0), outcome.allocated)
