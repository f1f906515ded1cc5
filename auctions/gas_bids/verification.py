"""For `tieline verify`: count every round and clear every gas auction again, from its bids."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import msgspec

from auctions.bidding.models import CorruptBidSet
from auctions.gas_bids import arrangements, clearing, clocks, queries
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult, GasRound
from auctions.gas_bids.terms import load_offers
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from portal.errors import Invalid

_CHUNK = 200
_ROUND = ("number", "kind", "premium", "offered", "demand", "forces_step", "counted")
_RESULT = ("is_void", "offered", "requested", "allocated", "premium", "participants", "winners")
_ALLOCATION = ("organisation_id", "bid_set_id", "requested", "allocated", "outcomes")


def corrupt_sets() -> Iterator[str]:
    for bid_set in GasBidSet.objects.iterator(chunk_size=_CHUNK):
        try:
            if len(bid_set.lines) != bid_set.bid_count:
                raise CorruptBidSet
        except CorruptBidSet:
            yield f"The bid set {bid_set} is not the one that was acknowledged."


def differing_results() -> Iterator[str]:
    closed = lifecycle.auctions(GAS).filter(status=Status.CLOSED).iterator(chunk_size=_CHUNK)
    while auctions := list(islice(closed, _CHUNK)):
        load_offers(auctions)
        rounds = queries.rounds_of(auctions)
        results = {row.auction_id: row for row in GasResult.objects.filter(auction__in=auctions)}
        sets = _by_auction(GasBidSet.objects.filter(auction__in=auctions).order_by("version"))
        allocations = _by_auction(GasAllocation.objects.filter(auction__in=auctions))
        rulings: dict[Auction, arrangements.Ruling] = {}  # one answer may cover several auctions
        for auction in auctions:
            pk = auction.pk
            try:
                if auction not in rulings:
                    rulings |= arrangements.rulings([auction])
                stored = sets[pk], rounds[pk], results.get(pk), allocations[pk]
                found = _difference(auction, *stored, rulings.get(auction, arrangements.Ruling()))
            except (CorruptBidSet, Invalid, msgspec.ValidationError, IndexError):
                found = "its stored bids or rounds cannot be cleared"
            if found:
                yield f"{auction.code}: {found}."


def _by_auction(rows: Any) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[row.auction_id].append(row)
    return found


def _last(sets: Sequence[GasBidSet]) -> list[GasBidSet]:
    last = {bid_set.organisation_id: bid_set for bid_set in sets}
    return [last[pk] for pk in sorted(last)]


def _values(names: Sequence[str], *rows: object) -> list[list[object]]:
    return [[getattr(row, name) for name in names] for row in rows]


def _difference(
    auction: Auction,
    sets: Sequence[GasBidSet],
    rounds: Sequence[GasRound],
    result: GasResult | None,
    allocations: Sequence[GasAllocation],
    ruling: arrangements.Ruling,
) -> str:
    if result is None:
        return "it is closed, but has no result"
    gates = {closed.number: closed.closed_at for closed in rounds}
    if not auction.gas.is_void and any(
        each.registered_at >= gates.get(each.round, auction.closes_at) for each in sets
    ):
        return "a bid was registered after its round had closed"
    for index, stored in enumerate(rounds):
        in_time = _last([each for each in sets if each.round <= stored.number])
        # A restriction depends on the other auctions, and has a check of its own.
        restriction = clocks.restriction_of(auction.gas, stored)
        again, _clock = clearing.close_round(
            auction.gas, rounds[:index], in_time, stored.closed_at, restriction
        )
        if _values(_ROUND, again) != _values(_ROUND, stored):
            return f"round {stored.number} does not follow from its bids"
    cleared = clearing.clear(auction.gas, rounds, _last(sets), result.published_at, ruling)
    if _values(_RESULT, cleared.result) != _values(_RESULT, result):
        return "the published result does not follow from its bids"
    stored_rows = sorted(allocations, key=lambda row: row.organisation_id)
    if _values(_ALLOCATION, *cleared.allocations) != _values(_ALLOCATION, *stored_rows):
        return "the allocations do not follow from its bids"
    return ""
