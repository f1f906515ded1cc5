"""What one company may bid in a one-round gas auction, and what its bids lock."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from auctions.mechanisms.sealed.terms import MAX_BIDS, Bid, Mechanism
from auctions.mechanisms.tariffs import DECIMALS, UnitPrice, is_tariff, locked, worth
from portal.errors import Fault, Invalid, refuse_faults

ARTICLES: dict[Mechanism, int] = {"uniform_price": 14, "pro_rata": 20, "pay_as_bid": 30}


def check_bids(
    mechanism: Mechanism, offered: int, bids: Sequence[Bid], *, limit: int | None = None
) -> None:
    """Check one company's whole set. `limit` is its capacity or bid limit, in units.

    A fault of one bid carries that bid's `index`, from 0.
    """
    _check_count(mechanism, len(bids))
    faults = bid_faults(mechanism, bids, most=offered)
    repeated = (
        "Place only one bid for each balancing group (Art. 20.ii)."
        if mechanism == "pro_rata"
        else f"Bids for one balancing group must differ in price (Art. {ARTICLES[mechanism]}.ii)."
    )
    field = "group" if mechanism == "pro_rata" else "premium"
    seen = set()
    for index, bid in enumerate(bids):
        if bid.premium.is_finite() and bid.premium >= 0 and not is_tariff(bid.premium):
            message = f"A premium has at most {DECIMALS} decimals."
            faults.append(Fault("premium", message, "decimals", {"index": index}))
        elif (bid.group, bid.premium) in seen:
            faults.append(Fault(field, repeated, "repeated", {"index": index}))
        seen.add((bid.group, bid.premium))
    total = sum(bid.quantity for bid in bids)
    if mechanism == "pro_rata" and len(bids) > 1 and total > offered:
        faults.append(_over_total(offered, total, "They may not exceed the offer (Art. 10.v)"))
    if limit is not None and total > limit:
        faults.append(_over_total(limit, total, "The capacity limit applies (Art. 8.2.3)"))
    refuse_faults(faults)


def _over_total(most: int, total: int, rule: str) -> Fault:
    message = f"The bids together must be from 0 to {most:,}, not {total:,}. {rule}."
    return Fault("bids", message, "out_of_range")


def _check_count(mechanism: Mechanism, count: int) -> None:
    if mechanism != "pro_rata" and count > MAX_BIDS:
        message = (
            f"A company may place at most {MAX_BIDS} bids, not {count:,} "
            f"(Art. {ARTICLES[mechanism]}.ii)."
        )
        raise Invalid.at("bids", message, code="too_many")


def bid_faults(
    mechanism: Mechanism, bids: Sequence[Bid], *, most: int | None = None
) -> list[Fault]:
    """What is wrong with each bid, taken alone."""
    return [
        Fault(field, message, "out_of_range", {"index": index})
        for index, bid in enumerate(bids)
        for field, message in _problems(mechanism, bid, most)
    ]


def _problems(mechanism: Mechanism, bid: Bid, most: int | None) -> Iterator[tuple[str, str]]:
    article = ARTICLES[mechanism]
    if bid.quantity < 1 or (most is not None and bid.quantity > most):
        allowed = "1 or more" if most is None else f"from 1 to {most:,}"
        yield "quantity", f"The quantity must be {allowed}, not {bid.quantity:,} (Art. 10.v)."
    if mechanism == "pro_rata":
        if bid.premium:
            yield "premium", "A pro rata bid has no premium (Art. 20.iii)."
        if bid.minimum:
            yield "minimum", "A pro rata bid has no minimum (Art. 20.v)."
        return
    if not bid.premium.is_finite() or bid.premium < 0:
        yield "premium", f"The premium must be zero or more (Art. {article}.iii)."
    if bid.quantity > 0 and not 0 <= bid.minimum <= bid.quantity:
        allowed = f"from 0 to the bid's quantity of {bid.quantity:,}"
        yield "minimum", f"The minimum must be {allowed}, not {bid.minimum:,} (Art. {article}.iii)."


def lock(
    offered: int, bids: Sequence[Bid], *, unit_price: UnitPrice, multiplier: Decimal = Decimal(1)
) -> Decimal:
    """What one operator locks for one company's set (Art. 8.2.2).

    The dearest bids count up to the offer, the last in part. A valid pro rata set counts whole.
    """
    counted = []
    left = offered
    for bid in sorted(bids, key=lambda bid: bid.premium, reverse=True):
        units = min(bid.quantity, left)
        counted.append((bid.premium, units))
        left -= units
    return locked(worth(counted, unit_price), multiplier)
