"""A level as one viewer may see it: public totals, and only the viewer's own bids or decisions."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from auctions.gas_bids import outcomes
from auctions.gas_bids.models import GasAllocation, GasResult
from auctions.gas_bids.outcomes import Fee
from auctions.gas_bids.terms import load_offers
from auctions.incremental import clearing, queries
from auctions.incremental.models import Conditions, Decision, Level
from auctions.lifecycle.models import Auction
from portal.access import Actor, Permission


class Year(NamedTuple):
    auction: Auction
    result: GasResult | None  # provisional until the level is approved
    own: GasAllocation | None

    @property
    def reserve_price(self) -> Decimal | None:
        return self.auction.gas.reserve_price if self.auction.gas.offered else None

    @property
    def has_lapsed(self) -> bool:
        return bool(self.own and any(each.reason == "condition" for each in self.own.outcomes))


def _fees(allocations: Iterable[GasAllocation]) -> list[Fee]:
    totals: dict[tuple[str, str], Decimal] = {}
    for allocation in allocations:
        for operator, amount, currency in outcomes.fees(allocation):
            totals[operator, currency] = totals.get((operator, currency), 0) + amount
    return [Fee(operator, amount, currency) for (operator, currency), amount in totals.items()]


@dataclass
class Report:
    level: Level
    actor: Actor | None

    @cached_property
    def _cleared(self) -> dict[Auction, clearing.Cleared]:
        return clearing.provisional(self.level)

    @property
    def is_bidder(self) -> bool:
        return bool(self.actor and self.actor.can(Permission.VIEW_BIDS))

    @cached_property
    def years(self) -> list[Year]:
        load_offers(self.level.auctions)
        viewer = self.actor.organisation_id if self.actor and self.is_bidder else None
        found = []
        for auction in self.level.auctions:
            result, rows = self._cleared.get(auction, (None, []))
            own = next((row for row in rows if row.organisation_id == viewer), None)
            found.append(Year(auction, result, own))
        return found

    @property
    def commitments(self) -> list[Fee]:
        """What all bidders would pay each operator over the years: its economic test's input."""
        return _fees(row for each in self._cleared.values() for row in each.allocations)

    @property
    def own_commitments(self) -> list[Fee]:
        return _fees(year.own for year in self.years if year.own)

    @cached_property
    def conditions(self) -> Conditions | None:
        if not (self.actor and self.is_bidder and self.level.project.takes_conditions):
            return None
        return queries.conditions_of(self.actor.organisation, self.level)

    @cached_property
    def decisions(self) -> list[Decision] | None:
        may_see = queries.may_see_decisions(self.actor, self.level.project)
        return list(queries.decisions(self.level)) if may_see else None
