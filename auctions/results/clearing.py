"""From stored bid sets to unsaved result rows. Closing saves them, and `verify` compares them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import msgspec

from auctions.bidding.models import BidSet
from auctions.lifecycle.models import Auction
from auctions.mechanisms import explicit
from auctions.results.models import Allocation, AuctionResult, CurveBid, SlotResult
from portal.money import ZERO


@dataclass(frozen=True)
class Cleared:
    result: AuctionResult
    slots: list[SlotResult]
    allocations: list[Allocation]


def clear(
    auctions: Sequence[Auction],
    sets: Sequence[BidSet],
    credit: Mapping[int, explicit.Credit],
    now: datetime,
    *,
    barred: Collection[int] = (),
) -> Iterator[Cleared]:
    """Clear auctions as one credit pool. `credit` and `barred` go by organisation id."""
    sets_in: defaultdict[int, list[BidSet]] = defaultdict(list)
    for bid_set in sets:
        sets_in[bid_set.auction_id].append(bid_set)
    cases = [
        explicit.Case(
            offered=auction.offered,
            slot_hours=auction.slot_hours,
            bids={
                str(s.organisation_id): s.bids
                for s in sets_in[auction.pk]
                if s.organisation_id not in barred
            },
            obligation_order=auction.obligation_order,
        )
        for auction in auctions
    ]
    outcomes = explicit.clear_pool(cases, {str(pk): terms for pk, terms in credit.items()})
    for auction, outcome in zip(auctions, outcomes, strict=True):
        allocations = [
            _allocation(bid_set, outcome, credit[bid_set.organisation_id])
            for bid_set in sets_in[auction.pk]
        ]
        counted = [allocation for allocation in allocations if not allocation.was_barred]
        result = AuctionResult(
            auction=auction,
            published_at=now,
            pool=auctions[0].pk,
            participants=len(counted),
            winners=sum(any(allocation.quantities) for allocation in allocations),
            congestion_income=sum((allocation.due for allocation in allocations), ZERO),
            highest_price=max(slot.price for slot in outcome.slots),
        )
        yield Cleared(result, _slots(auction, outcome, counted), allocations)


def _allocation(bid_set: BidSet, outcome: explicit.Result, credit: explicit.Credit) -> Allocation:
    name = str(bid_set.organisation_id)
    was_barred = name not in outcome.allocated
    if was_barred:
        awards = [0] * len(bid_set.bids)
        excluded = dict.fromkeys(range(len(awards)), "suspended")
    else:
        awards, excluded = outcome.allocated[name], outcome.excluded.get(name, {})
    quantities = [0] * len(outcome.slots)
    for bid, award in zip(bid_set.bids, awards, strict=True):
        if award:
            quantities[bid[0] - 1] += award
    return Allocation(
        organisation_id=bid_set.organisation_id,
        auction=bid_set.auction,
        bid_set=bid_set,
        packed_awards=msgspec.msgpack.encode(awards),
        excluded={str(index): why for index, why in excluded.items()},
        quantities=quantities,
        due=ZERO if was_barred else outcome.due[name],
        credit_limit=credit.limit,
        tax_rate=credit.tax_rate,
        was_barred=was_barred,
    )


def _slots(
    auction: Auction, outcome: explicit.Result, allocations: Sequence[Allocation]
) -> list[SlotResult]:
    curves: list[list[CurveBid]] = [[] for _ in auction.offered]
    participants = [0] * len(curves)
    for allocation in allocations:
        for slot in {bid[0] for bid in allocation.bid_set.bids}:
            participants[slot - 1] += 1
        for (slot, price, quantity), award in _took_part(allocation):
            curves[slot - 1].append((price, quantity, award))
    return [
        SlotResult(
            auction=auction,
            number=index + 1,
            offered=auction.offered[index],
            requested=slot.requested,
            allocated=slot.allocated,
            price=slot.price,
            participants=participants[index],
            winners=sum(allocation.quantities[index] > 0 for allocation in allocations),
            packed_curve=msgspec.msgpack.encode(sorted(curves[index], reverse=True)),
        )
        for index, slot in enumerate(outcome.slots)
    ]


def _took_part(allocation: Allocation) -> list[tuple[explicit.Bid, int]]:
    pairs = list(zip(allocation.bid_set.bids, allocation.awards, strict=True))
    if allocation.excluded:
        pairs = [pair for index, pair in enumerate(pairs) if str(index) not in allocation.excluded]
    if allocation.auction.distinct_prices:
        return pairs
    # Ties are split by participant, so its bids at one price must be one bid in the public curve.
    merged: defaultdict[tuple[int, int], list[int]] = defaultdict(lambda: [0, 0])
    for (slot, price, quantity), award in pairs:
        merged[slot, price][0] += quantity
        merged[slot, price][1] += award
    return [((slot, price, asked), won) for (slot, price), (asked, won) in merged.items()]
