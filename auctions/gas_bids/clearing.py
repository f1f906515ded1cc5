"""From what is stored to results. Closing saves them, and `tieline verify` compares them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import msgspec

from auctions.gas.models import GasAuction
from auctions.gas_bids import clocks
from auctions.gas_bids.arrangements import Restriction, Ruling
from auctions.gas_bids.models import Counted, GasAllocation, GasBidSet, GasResult, GasRound, Outcome
from auctions.gas_bids.terms import Clock, one_round
from auctions.mechanisms import sealed, shares
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.clock import still_open

_Outcomes = Mapping[int, list[Outcome]]  # by organisation


class Cleared(NamedTuple):
    result: GasResult
    allocations: list[GasAllocation]


def close_round(
    gas: GasAuction,
    rounds: Sequence[GasRound],
    sets: Sequence[GasBidSet],
    at: datetime,
    restriction: Restriction | None = None,
) -> tuple[GasRound, Clock]:
    """The round that follows `rounds`, not yet saved, and the clock after it."""
    clock = clocks.replay(gas, rounds)
    upcoming, counted = still_open(clock.next_round), clocks.count(clock, rounds, sets)
    after = clocks.after(clock, clocks.totals(counted), restriction)
    closed = GasRound(
        auction=gas.auction,
        number=upcoming.number,
        kind=upcoming.kind,
        premium=upcoming.premium,
        offered=after.rounds[-1].offered,
        demand=after.rounds[-1].demand,
        forces_step=bool(restriction and restriction.forces_step),
        closed_at=at,
        packed=msgspec.to_builtins(counted),
    )
    return closed, after


def clear(
    gas: GasAuction,
    rounds: Sequence[GasRound],
    sets: Sequence[GasBidSet],
    now: datetime,
    ruling: Ruling,
) -> Cleared:
    """`sets` are each company's last. In a void auction nobody wins."""
    if gas.is_clock:
        clock = clocks.replay(gas, rounds)
        outcomes = _of_clock(clock, rounds)
        requested = rounds[0].demand if rounds else 0
    else:
        outcomes = _of_one_round(gas, sets, ruling.joint)
        requested = sum(each.quantity for own in outcomes.values() for each in own)
    outcomes = {pk: _lapsed(own) if pk in ruling.lapsed else own for pk, own in outcomes.items()}
    allocations = [
        GasAllocation(
            auction=gas.auction,
            organisation_id=bid_set.organisation_id,
            bid_set=bid_set,
            requested=sum(each.quantity for each in own),
            allocated=sum(each.allocated for each in own),
            packed=msgspec.to_builtins(own),
        )
        for bid_set in sets
        if (own := outcomes.get(bid_set.organisation_id))
    ]
    paid = [each.paid for own in outcomes.values() for each in own if each.paid is not None]
    result = GasResult(
        auction=gas.auction,
        is_void=gas.is_void,
        offered=gas.offered,
        requested=requested,
        allocated=sum(each.allocated for each in allocations),
        premium=min(paid, default=None),
        participants=len(allocations),
        winners=sum(each.allocated > 0 for each in allocations),
        published_at=now,
    )
    return Cleared(result, allocations)


def _lapsed(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [
        each._replace(allocated=0, paid=None, reason="condition") if each.allocated else each
        for each in outcomes
    ]


def sealed_bids(sets: Sequence[GasBidSet]) -> list[sealed.Bid]:
    return [
        sealed.Bid(str(each.organisation_id), line.quantity, line.premium, line.minimum, line.group)
        for each in sets
        for line in each.lines
    ]


def _of_one_round(
    gas: GasAuction, sets: Sequence[GasBidSet], joint: sealed.Result | None
) -> _Outcomes:
    placed = [(bid_set, line) for bid_set in sets for line in bid_set.lines]
    result = joint or sealed.clear(one_round(gas.auction.mechanism), gas.offered, sealed_bids(sets))
    outcomes = defaultdict(list)
    for (bid_set, line), outcome in zip(placed, result.bids, strict=True):
        bid = (line.round, line.groups, line.quantity, line.minimum, line.premium)
        fate = (0, None, "void") if gas.is_void else outcome
        outcomes[bid_set.organisation_id].append(Outcome(bid_set.pk, *bid, *fate))
    return outcomes


def _of_clock(clock: Clock, rounds: Sequence[GasRound]) -> _Outcomes:
    """Each winner's winning bids, and each other participant's last."""
    outcomes: defaultdict[int, list[Outcome]] = defaultdict(list)
    for closed, counted, won, reason in _wins(clock, rounds) if clock.closed else ():
        outcomes[counted.organisation_id] += _spread(closed, counted, won, reason)
    last_bids = {each.organisation_id: (past, each) for past in rounds for each in past.counted}
    for organisation_id, (closed, counted) in last_bids.items():
        reason = "outbid" if clock.closed else "void"
        if clock.closed and closed.kind == "falling":
            reason = "rounded_to_zero"
        if organisation_id not in outcomes:
            outcomes[organisation_id] = _spread(closed, counted, {}, reason)
    return outcomes


_Won = Mapping[tuple[str, ...], int]  # by balancing group


def _wins(
    clock: Clock, rounds: Sequence[GasRound]
) -> Iterator[tuple[GasRound, Counted, _Won, str]]:
    if isinstance(clock, AscendingClock):
        deciding = rounds[clock.deciding.number - 1] if clock.deciding else rounds[-1]
        for counted in deciding.counted:
            reason = "full" if deciding is rounds[-1] else "undersell_stands"
            yield deciding, counted, dict(counted.quantities), reason
        return
    by_round = [{str(each.organisation_id): each for each in past.counted} for past in rounds]
    for award in clock.awards:
        counted = by_round[award.round - 1][award.participant]
        # Art. 29.ii.d: after an undersell each balancing group keeps its last bid.
        is_undersell = rounds[-1].kind == "rising" and award.round < len(rounds)
        last = by_round[-1].get(award.participant) if is_undersell else None
        won = dict(last.quantities) if last else {}
        given_up = {groups: max(bid - won.get(groups, 0), 0) for groups, bid in counted.quantities}
        extra = shares.in_full(award.quantity - sum(won.values()), list(given_up.values()))
        for groups, units in zip(given_up, extra, strict=True):
            won[groups] = won.get(groups, 0) + units
        reason = "full" if award.quantity == counted.total else "shared"
        yield rounds[award.round - 1], counted, won, reason


def _spread(closed: GasRound, counted: Counted, won: _Won, reason: str) -> list[Outcome]:
    bids, premium = dict(counted.quantities), Decimal(f"{closed.premium.normalize():f}")
    return [
        Outcome(
            bid_set_id=counted.bid_set_id,
            round=closed.number,
            groups=groups,
            quantity=max(bids.get(groups, 0), won.get(groups, 0)),
            minimum=0,
            premium=premium,
            allocated=won.get(groups, 0),
            paid=premium if won.get(groups) else None,
            reason=reason,
        )
        for groups in {**bids, **won}
    ]
