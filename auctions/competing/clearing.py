"""Competing auctions end their rounds and close together, in one transaction (RBP Art. 18.v)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from django.utils.translation import gettext as _

from auctions.competing import queries
from auctions.competing.models import Competition
from auctions.contracts.terms import Sale
from auctions.gas_bids import clocks
from auctions.gas_bids import queries as bids
from auctions.gas_bids.arrangements import Arranged, Restriction, Ruling
from auctions.gas_bids.clearing import sealed_bids
from auctions.gas_bids.models import Counted, GasBidSet, GasRound
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.competing import Book, CompetingClocks, clear_uniform
from portal import formats
from portal.errors import Conflict

Ending = Mapping[Auction, tuple[AscendingClock, Sequence[Counted]]]
"""For each auction of a joint round, its clock before the round and the bids that count."""


def clock_of(auction: Auction, rounds: Sequence[GasRound]) -> AscendingClock:
    return cast(AscendingClock, clocks.replay(auction.gas, rounds))


def judge(shared: int, ending: Ending) -> dict[Auction, Restriction]:
    before = CompetingClocks(shared, {a.code: clock for a, (clock, _bids) in ending.items()})
    after = before.after({a.code: clocks.totals(bids) for a, (_clock, bids) in ending.items()})
    return {a: Restriction(after.clocks[a.code].offered, after.joint) for a in ending}


class Competing(Arranged):
    def restrictions(
        self,
        auctions: Sequence[Auction],
        rounds: Mapping[int, Sequence[GasRound]],
        sets: Mapping[int, Sequence[GasBidSet]],
    ) -> dict[Auction, Restriction]:
        found: dict[Auction, Restriction] = {}
        for competition, members in queries.by_competition(auctions).items():
            if competition.parted_in:
                continue
            _require_no_stragglers(competition, members)
            ending = {}
            for auction in members:
                clock = clock_of(auction, rounds[auction.pk])
                ending[auction] = clock, clocks.count(clock, rounds[auction.pk], sets[auction.pk])
            found |= judge(competition.shared, ending)
            if not found[members[0]].forces_step:
                competition.parted_in = members[0].round
                competition.save(update_fields=["parted_in"])
        return found

    def rulings(self, auctions: Sequence[Auction]) -> dict[Auction, Ruling]:
        found: dict[Auction, Ruling] = {}
        sealed = [a for a in auctions if not (a.gas.is_clock or a.gas.is_void)]
        for competition in queries.by_competition(sealed):
            closed = queries.auctions_of(competition).filter(status=Status.CLOSED)
            members = list(closed.filter(gas__is_void=False))
            _require_no_stragglers(competition, members)
            sets = bids.last_sets(members)
            books = {a.code: Book(a.gas.offered, sealed_bids(sets[a.pk])) for a in members}
            results = clear_uniform(competition.shared, books)
            found |= {auction: Ruling(joint=results[auction.code]) for auction in members}
        return found

    def sales(self, auction: Auction, sale: Sale) -> list[Sale]:
        competition = queries.competitions().get(competitors=auction.pk)
        others = queries.auctions_of(competition).exclude(pk=auction.pk)
        codes = others.exclude(status=Status.CANCELLED).values_list("code", flat=True)
        facts = [
            (_("Shared capacity"), f"{formats.number(competition.shared)} {sale.unit}"),
            (_("Competing with"), ", ".join(codes) or "–"),
        ]
        return [replace(sale, particulars=[*sale.particulars, *facts])]


def _require_no_stragglers(competition: Competition, ending: Sequence[Auction]) -> None:
    """Judging only some of them could sell the shared capacity twice."""
    running = queries.auctions_of(competition).filter(next_transition_at__isnull=False)
    if late := running.exclude(pk__in=[auction.pk for auction in ending]).first():
        raise Conflict(_("The competing auction %s is out of step.") % late, code="out_of_step")
