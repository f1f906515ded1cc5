"""A route is won as a whole, and becomes contracts and holdings point by point."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import reduce

from django.utils.translation import gettext as _

from auctions.contracts.terms import Sale
from auctions.gas_bids.arrangements import Arranged
from auctions.lifecycle.models import Auction
from auctions.mechanisms.exact import EXACT
from auctions.mechanisms.tariffs import Pricing


@dataclass(frozen=True, kw_only=True)
class LegPricing(Pricing):
    """The tariffs at one point, with their parts of the whole route's premium."""

    route: Pricing
    first: int  # of its tariffs, among the route's

    @classmethod
    def of(cls, route: Pricing, sides: slice) -> "LegPricing":
        terms = route.kind, route.split, route.currency, route.rates
        return cls(route.tariffs[sides], *terms, route=route, first=sides.start)

    def parts(self, premium: Decimal) -> list[Decimal]:
        return self.route.parts(premium)[self.first : self.first + len(self.tariffs)]

    def total(self, premium: Decimal = Decimal(0)) -> Decimal:
        is_split = self.kind == "absolute"
        return super().total(reduce(EXACT.add, self.parts(premium)) if is_split else premium)


class Route(Arranged):
    def sales(self, auction: Auction, sale: Sale) -> list[Sale]:
        legs, found, sides = auction.gas.legs, [], slice(0, 0)
        facts = [*sale.particulars, (_("Route"), " + ".join(point.name for point in legs))]
        for point, offers in legs.items():
            sides = slice(sides.stop, sides.stop + len(offers))
            bids = {
                pk: [bid._replace(groups=bid.groups[sides]) for bid in own]
                for pk, own in sale.bids.items()
            }
            pricing, sellers = LegPricing.of(sale.pricing, sides), sale.sellers[sides]
            found.append(
                replace(
                    sale,
                    place=point,
                    sellers=sellers,
                    pricing=pricing,
                    bids=bids,
                    particulars=facts,
                )
            )
        return found
