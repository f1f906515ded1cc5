"""A level's result, which binds only once its operators approve it (RBP Art. 21.ii)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.terms import Sale
from auctions.gas_bids import clearing
from auctions.gas_bids import queries as bids
from auctions.gas_bids.arrangements import Arranged, Ruling
from auctions.gas_bids.clearing import Cleared
from auctions.gas_bids.locks import Valuer
from auctions.gas_bids.terms import load_offers
from auctions.incremental import queries
from auctions.incremental.models import Conditions, Level, year_label
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move
from auctions.limits import locking
from auctions.mechanisms.gas_calendar import ZONE
from participants.ledger.operations import lock_accounts
from portal import formats

_JUDGED = (Status.APPROVAL, Status.CLOSED, Status.REJECTED)


def _clear(
    auctions: Sequence[Auction], rulings: Mapping[Auction, Ruling]
) -> dict[Auction, Cleared]:
    load_offers(auctions)
    sets, rounds = bids.last_sets(auctions), bids.rounds_of(auctions)
    return {
        a: clearing.clear(a.gas, rounds[a.pk], sets[a.pk], a.closes_at, rulings.get(a, Ruling()))
        for a in auctions
    }


def _judged(level: Level) -> list[Auction]:
    return [a for a in level.auctions if a.status in _JUDGED and not a.gas.is_void]


def _rulings(level: Level) -> dict[Auction, Ruling]:
    """Conditions are tested once, on the result without them. Prices stand, and nobody moves up."""
    auctions = _judged(level)
    last = {c.organisation_id: c for c in Conditions.objects.filter(level=level).order_by("pk")}
    won: defaultdict[int, dict[Auction, int]] = defaultdict(dict)
    for auction, cleared in _clear(auctions if last else [], {}).items():
        for each in cleared.allocations:
            won[each.organisation_id][auction] = each.allocated
    lapsed = defaultdict(set)
    for pk, conditions in last.items():
        enough = {a for a, units in won[pk].items() if units >= conditions.minimum_quantity}
        kept = enough if len(enough) >= conditions.minimum_years else set()
        for auction in won[pk].keys() - kept:
            lapsed[auction].add(pk)
    return {auction: Ruling(lapsed=frozenset(lapsed[auction])) for auction in auctions}


@scopes_disabled()
def provisional(level: Level) -> dict[Auction, Cleared]:
    """What approval allocates, or would have. It is not saved, and holds every bidder's rows."""
    return _clear(_judged(level), _rulings(level)) if level.has_ended else {}


class Incremental(Arranged):
    def last_move(self, auction: Auction) -> Move:
        return Move(Status.APPROVAL, auction.gas.void_at)

    def rulings(self, auctions: Sequence[Auction]) -> dict[Auction, Ruling]:
        approved = [auction for auction in auctions if not auction.gas.is_void]
        found: dict[Auction, Ruling] = {}
        for level in queries.levels().filter(lots__auction__in=approved).distinct():
            found |= _rulings(level)
        return found

    def sales(self, auction: Auction, sale: Sale) -> list[Sale]:
        """Art. 21.iii"""
        level = queries.levels().get(lots=auction.pk)
        project = level.project
        of = _("%(one)s of %(all)s")
        facts = [
            (project.get_kind_display(), project.name),
            (_("Offer level"), of % {"one": level.number, "all": project.level_count}),
            (_("Capacity of the level"), f"{formats.number(auction.gas.offered)} {sale.unit}"),
            (_("Gas year"), year_label(auction.lot.gas_year)),
            (_("Gas years offered"), project.years_label),
        ]
        if level.decided_at and not sale.is_void:
            facts.append((_("Approved by all operators"), formats.when(level.decided_at, ZONE)))
        return [replace(sale, particulars=[*sale.particulars, *facts])]


def keep_winning_locks(auctions: Sequence[Auction], now: datetime) -> None:
    """A step of Approval, which can last months: only what a bidder may yet get stays locked."""
    cleared = _clear(auctions, {})
    lock_accounts(*(row.organisation_id for each in cleared.values() for row in each.allocations))
    for auction, each in cleared.items():
        valuer = Valuer(auction.gas)
        for row in each.allocations:
            locking.set_lock(row.organisation_id, auction.code, valuer.won(row.outcomes), at=now)
