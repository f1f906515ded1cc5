"""From stored bids and rounds to the state of a clock, and back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from auctions.gas.models import Arrangement, GasAuction
from auctions.gas_bids.arrangements import Restriction
from auctions.gas_bids.lines import Line
from auctions.gas_bids.models import Counted, GasBidSet, GasRound
from auctions.gas_bids.terms import Clock
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.clock import Round, still_open


def totals(counted: Iterable[Counted]) -> dict[str, int]:
    """By participant, as the mechanisms take them."""
    return {str(each.organisation_id): each.total for each in counted}


def replay(gas: GasAuction, rounds: Sequence[GasRound]) -> Clock:
    clock = gas.clock
    for each in rounds:
        clock = after(clock, totals(each.counted), restriction_of(gas, each))
    return clock


def restriction_of(gas: GasAuction, closed: GasRound) -> Restriction | None:
    is_competing = gas.arrangement == Arrangement.COMPETING
    return Restriction(closed.offered, closed.forces_step) if is_competing else None


def after(clock: Clock, bids: Mapping[str, int], restriction: Restriction | None) -> Clock:
    if restriction is None or not isinstance(clock, AscendingClock):
        return clock.after(bids)
    last = replace(clock.count(bids), offered=restriction.offered)
    clock = replace(clock, offered=restriction.offered)
    return clock.raised(last) if restriction.forces_step else clock.judged(last)


def live_lines(bid_set: GasBidSet | None, upcoming: Round) -> list[Line]:
    """The bids for this round and later ones. Early bids lapse when small steps begin."""
    if bid_set is None or (upcoming.kind == "small" and bid_set.round != upcoming.number):
        return []
    return [line for line in bid_set.lines if line.round >= upcoming.number]


def count(clock: Clock, rounds: Sequence[GasRound], sets: Iterable[GasBidSet]) -> list[Counted]:
    """What counts in the clock's next round, from each company's last set."""
    upcoming = still_open(clock.next_round)
    silence = {}
    if isinstance(clock, AscendingClock) and clock.undersell:  # Art. 13.xvi
        undersell = rounds[clock.undersell.number - 1]
        silence = {each.organisation_id: each for each in undersell.counted}
    counted = []
    for bid_set in sorted(sets, key=lambda each: (each.registered_at, each.pk)):
        quantities = [
            (line.groups, line.quantity)
            for line in live_lines(bid_set, upcoming)
            if line.round == upcoming.number and line.quantity
        ]
        if quantities:
            counted.append(Counted(bid_set.organisation_id, bid_set.pk, quantities))
        elif bid_set.organisation_id in silence:
            counted.append(silence[bid_set.organisation_id])
    return counted
