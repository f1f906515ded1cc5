"""From the operators' offers to an auction's published parameters (RBP Art. 9.2.1)."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import cast

from django.utils.translation import gettext as _

from auctions.gas import creation
from auctions.gas.models import MAX_QUANTITY, GasAuction, Mechanism, Offer, Runtime
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move
from auctions.limits.ceilings import unbundled_limit
from auctions.mechanisms import tariffs
from auctions.mechanisms.exact import round_half_up
from portal.rates import queries as rates

_SMALLEST = Decimal(1).scaleb(-tariffs.DECIMALS)
_TIMES = (
    *("first_deadline", "second_deadline", "void_at"),
    *("first_round", "later_rounds", "pit_stop", "around_the_clock"),
)


# Gets the auction and the most that it may add, and returns what it adds.
Source = Callable[[Auction, int], int]
_sources: list[Source] = []


def add_source(source: Source) -> None:
    """Capacity beyond the operators' own, such as surrenders. It is asked at each publication."""
    _sources.append(source)


# Gets an auction that is being published, and returns why it cannot be held, or nothing.
Matcher = Callable[[Auction], str]
_matchers: list[Matcher] = []


def add_matcher(matcher: Matcher) -> None:
    _matchers.append(matcher)


def publish(auction: Auction, now: datetime) -> Move:
    """Match the offers and bring the unbundled remainders into line. Returns Set or Cancelled.

    The caller holds the locks of the auction and of its remainders. A missing offer counts as zero.
    """
    gas = auction.gas
    vars(gas).pop("offers", None)
    split = tariffs.bundle([_offerable(gas, offer, offer.capacity or 0) for offer in gas.offers])
    offered = _with_sources(gas, split.bundled) if gas.is_ordinary_capacity else split.bundled
    if offered and (obstacle := "".join(matcher(auction) for matcher in _matchers)):
        return Move(Status.CANCELLED, reason=obstacle)
    auction.offered, auction.published_at = [offered], now
    auction.specification_version += 1
    auction.save(update_fields=["offered", "published_at", "specification_version"])
    if gas.is_bundled and gas.is_ordinary_capacity:
        for offer, left in zip(gas.offers, split.unbundled, strict=True):
            _offer_remainder(auction, offer, left, now)
    if not offered:
        return Move(Status.CANCELLED, reason=_("No capacity is offered (RBP Art. 9.2.7)."))
    _match(gas, now, added=offered - split.bundled)
    return Move(Status.SET, gas.second_deadline)


def _offerable(gas: GasAuction, offer: Offer, capacity: int) -> int:
    """Art. 13.xxvi: an operator may limit what it sells unbundled for a gas year."""
    auction = gas.auction
    point = offer.point or auction.place
    is_bundled = len(gas.legs[offer.point]) > 1 if offer.point else gas.is_bundled
    if is_bundled or (gas.runtime, auction.mechanism) != (
        Runtime.YEARLY,
        Mechanism.ASCENDING_CLOCK,
    ):
        return capacity
    limit = unbundled_limit(offer.operator_id, point.place_key, auction.period_start)
    return capacity if limit is None else min(capacity, limit)


def _with_sources(gas: GasAuction, offered: int) -> int:
    """An offer of zero needs no prices, and without them nothing can be added to it."""
    needed = {
        Mechanism.ASCENDING_CLOCK: ["large_step", "small_step"],
        Mechanism.COMBINED_CLOCK: ["large_step", "minimum_price"],
    }.get(Mechanism(gas.auction.mechanism), [])
    if any(getattr(o, name) is None for o in gas.offers for name in ("reserve_price", *needed)):
        return offered
    most = _offerable(gas, gas.offers[0], MAX_QUANTITY)
    for source in _sources:
        offered += source(gas.auction, most - offered)
    return offered


def _match(gas: GasAuction, now: datetime, *, added: int) -> None:
    offers, mechanism = gas.offers, gas.auction.mechanism
    if len({offer.currency for offer in offers}) > 1:
        currencies = {gas.currency, *(offer.currency for offer in offers)}
        found = rates.latest(currencies, now.astimezone(gas.auction.zone).date())
        gas.rates = {currency: str(rate.per_euro) for currency, rate in found.items()}
        gas.rates_date = min((rate.date for rate in found.values()), default=None)
    in_per_cent = gas.premium_kind == gas.PremiumKind.PERCENT

    def common(amount: Decimal | None, offer: Offer) -> Decimal:
        amount = amount or Decimal(0)
        return tariffs.convert(amount, offer.currency, gas.currency, gas.exchange_rates)

    def steps_of(offer: Offer) -> tariffs.Steps:
        """Only the small step is converted, so that rounding leaves the large one its multiple."""
        large = offer.large_step or _SMALLEST
        own = offer.small_step or large
        small = own if in_per_cent else max(common(own, offer), _SMALLEST)
        large = round_half_up(Fraction(small) * Fraction(large) / Fraction(own), tariffs.DECIMALS)
        return tariffs.Steps(large, small)

    if gas.is_clock:
        kind = cast(tariffs.PremiumKind, gas.premium_kind)
        gas.large_step, small = tariffs.match_steps(kind, [steps_of(o) for o in offers])
        gas.small_step = small if mechanism == Mechanism.ASCENDING_CLOCK else None
    if mechanism == Mechanism.COMBINED_CLOCK:
        # All prices fall in proportion, so the clock stops where the first meets its minimum.
        share = max((o.minimum_price or 0) / (o.reserve_price or Decimal(1)) for o in offers)
        start = Decimal(100) if in_per_cent else gas.reserve_price
        gas.minimum_price = round_half_up(start * share, tariffs.DECIMALS)
    limits = [
        tariffs.bid_limit((o.capacity or 0) + added, o.bid_limit) for o in offers if o.bid_limit
    ]
    gas.bid_limit = max(min(limits), 1) if limits else None
    gas.save()


def _offer_remainder(bundle: Auction, offer: Offer, left: int, now: datetime) -> None:
    # One that was cancelled at zero may come back. One that was cancelled by hand stays so.
    earlier = Auction.objects.filter(gas__remainder_of=bundle, seller=offer.operator)
    remainder = earlier.exclude(offered=[0]).first()
    if remainder and remainder.status != Status.SET:
        return
    figures = {**offer.figures, "capacity": left}
    if remainder:
        if remainder.gas.offers[0].figures == figures:
            return
        Offer.objects.filter(auction=remainder).update(**figures)
    elif left:
        remainder = _new_remainder(bundle, offer, figures)
    else:
        return
    transitions.enter({remainder: publish(remainder, now)}, now)


def _new_remainder(bundle: Auction, offer: Offer, figures: dict[str, object]) -> Auction:
    copied = ("point", "mechanism", "period_start", "period_end", "opens_at", "closes_at")
    auction = Auction(is_practice=bundle.is_practice, **{n: getattr(bundle, n) for n in copied})
    times = {name: getattr(bundle.gas, name) for name in _TIMES}
    gas = GasAuction(
        remainder_of=bundle, scheduled_date=bundle.gas.scheduled_date, **bundle.gas.terms, **times
    )
    side = {
        name: getattr(offer, name) for name in ("operator", "side", "currency", "nomination_id")
    }
    return creation.save(auction, gas, [Offer(**side, **figures)])
