"""The end of a round, and of an auction. An auction without bids costs no query of its own.

Closing has two steps: `publish_results` clears, and `conclude_contracts` acts on what it stored.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from django_scopes import scopes_disabled

from auctions.contracts import terms as contracts
from auctions.contracts.concluding import conclude
from auctions.gas_bids import arrangements, clearing, clocks, queries
from auctions.gas_bids.locks import Valuer
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult, GasRound
from auctions.gas_bids.terms import Clock, load_offers
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move
from auctions.limits import locking
from auctions.mechanisms.clock import still_open
from participants.ledger.operations import lock_accounts
from portal.jobs import outbox

_SHARED = ("partial", "shared", "rounded_to_zero")


@scopes_disabled()
def end_rounds(auctions: Sequence[Auction]) -> dict[Auction, Move]:
    """Store each clock's round, and say whether another follows (Art. 9.2.5)."""
    moves = {a: arrangements.of(a).last_move(a) or Move(Status.CLOSED) for a in auctions}
    if not (ticking := [auction for auction in auctions if auction.gas.is_clock]):
        return moves
    load_offers(ticking)
    sets, rounds, ended = queries.last_sets(ticking), queries.rounds_of(ticking), []
    # All at once, because locks go in id order, and closing needs some of them later.
    lock_accounts(*(each.organisation_id for own in sets.values() for each in own))
    restrictions: dict[Auction, arrangements.Restriction] = {}
    for arranged, group in arrangements.grouped(ticking):
        restrictions |= arranged.restrictions(group, rounds, sets)
    for auction in ticking:
        own = sets[auction.pk]
        closed, clock = clearing.close_round(
            auction.gas, rounds[auction.pk], own, auction.closes_at, restrictions.get(auction)
        )
        ended.append(closed)
        if not clock.closed:
            moves[auction] = Move(Status.PITSTOP)
            _lower_locks(auction, clock, own)
    GasRound.objects.bulk_create(ended)
    return moves


def _lower_locks(auction: Auction, clock: Clock, sets: Sequence[GasBidSet]) -> None:
    """The bid of the round before can no longer win, so it locks nothing (Art. 8.2.2.iii)."""
    recent = {name for closed in clock.rounds[-2:] for name in closed.bids}
    if not (bidding := [each for each in sets if str(each.organisation_id) in recent]):
        return
    valuer, upcoming = Valuer(auction.gas), still_open(clock.next_round)
    for bid_set in bidding:
        lines = clocks.live_lines(bid_set, upcoming)
        amounts = valuer.bids(clock, str(bid_set.organisation_id), lines)
        locking.set_lock(bid_set.organisation_id, auction.code, amounts)


def publish_results(auctions: Sequence[Auction], now: datetime) -> None:
    load_offers(auctions)
    sets, rounds = queries.last_sets(auctions), queries.rounds_of(auctions)
    rulings = arrangements.rulings(auctions)
    cleared = [clearing.clear(a.gas, rounds[a.pk], sets[a.pk], now, rulings[a]) for a in auctions]
    GasResult.objects.bulk_create(each.result for each in cleared)
    GasAllocation.objects.bulk_create(row for each in cleared for row in each.allocations)
    for auction, each in zip(auctions, cleared, strict=True):
        if auction.gas.is_firm and auction.gas.is_ordinary_capacity and _is_sold_out(each):
            outbox.publish("gas.sold_out", auction_id=auction.pk)


def _is_sold_out(cleared: clearing.Cleared) -> bool:
    """Art. 9.3. The few units that rounding a share leaves over do not count as capacity."""
    outcomes = (outcome for each in cleared.allocations for outcome in each.outcomes)
    result = cleared.result
    return 0 < result.allocated == result.offered or any(o.reason in _SHARED for o in outcomes)


def conclude_contracts(auctions: Sequence[Auction], now: datetime) -> None:
    """Keep locked only what was won, and make the contracts (Art. 8.2.2.iv, 12)."""
    by_auction = defaultdict(list)
    for allocation in GasAllocation.objects.filter(auction__in=auctions).order_by("pk"):
        by_auction[allocation.auction_id].append(allocation)
    with_bids = [auction for auction in auctions if auction.pk in by_auction]
    load_offers(with_bids)
    rows = [row for own in by_auction.values() for row in own]
    counted = {outcome.bid_set_id for row in rows for outcome in row.outcomes}
    sets = GasBidSet.objects.defer("packed").in_bulk(counted)
    lock_accounts(*(row.organisation_id for row in rows))

    won: dict[str, dict[int, list[locking.Amount]]] = {auction.code: {} for auction in auctions}
    for auction in with_bids:
        valuer = Valuer(auction.gas)
        for row in by_auction[auction.pk]:
            won[auction.code][row.organisation_id] = valuer.won(row.outcomes)
    locking.settle(won, at=now)
    sales = [
        sale
        for auction in with_bids
        for sale in arrangements.of(auction).sales(
            auction, _sale(auction, by_auction[auction.pk], sets)
        )
    ]
    conclude(sales, at=now)


def _sale(
    auction: Auction, allocations: Sequence[GasAllocation], sets: Mapping[int, GasBidSet]
) -> contracts.Sale:
    gas = auction.gas
    return contracts.Sale(
        reference=auction.code,
        place=auction.point,
        start=auction.period_start,
        end=auction.period_end,
        runtime=gas.runtime,
        unit=gas.unit,
        is_firm=gas.is_firm,
        own_quality=gas.own_quality,
        procedure=gas.mechanism_label,
        opened_at=gas.starts_at,
        closed_at=auction.closes_at,
        sellers=[contracts.Seller(o.operator_id, o.side, o.nomination_id) for o in gas.offers],
        pricing=gas.pricing,
        is_void=gas.is_void,
        bids={
            allocation.organisation_id: [
                contracts.Bid(
                    identification=sets[each.bid_set_id].receipt,
                    placed_at=sets[each.bid_set_id].registered_at,
                    quantity=each.quantity,
                    premium=each.premium,
                    allocated=each.allocated,
                    paid=each.paid,
                    minimum=each.minimum,
                    groups=each.groups,
                    round=each.round if gas.is_clock else None,
                )
                for each in allocation.outcomes
            ]
            for allocation in allocations
        },
    )


def release_locks(auctions: Sequence[Auction], now: datetime) -> None:
    """Art. 9.2.7: the bids of a cancelled auction are void."""
    locking.release([auction.code for auction in auctions], at=now)
