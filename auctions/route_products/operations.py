from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.gas import creation, offers
from auctions.gas.forms import seller_at
from auctions.gas.models import Arrangement, Mechanism, Offer
from auctions.lifecycle.models import Auction
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.points.models import Point, PointOperator
from auctions.storage.queries import is_tso
from participants.organisations.models import Membership
from portal import formats
from portal.access import Permission
from portal.errors import Fault, Forbidden, Invalid, refuse_faults
from portal.notices import operations as notices
from portal.notices.models import Topic

MAX_LEGS = 6
MECHANISMS = [each for each in Mechanism if each != Mechanism.PRO_RATA]


class Leg(NamedTuple):
    point: Point
    capacity_type: str  # bundled, exit or entry


@transaction.atomic
def create_route(*, actor: Membership, legs: Sequence[Leg], **terms: Any) -> Auction:
    """By the platform, or by an operator on the route. `terms` are those of `create_auction`."""
    require_platform_or_seller(actor)
    actor.organisation.require_approved()
    sides = _sides(legs)
    sellers = list(dict.fromkeys(side.organisation for side in sides))
    if not (actor.can(Permission.MANAGE_AUCTIONS) or actor.organisation in sellers):
        raise Forbidden(_("You sell at no point of this route."), code="not_your_point")
    caption = _("Route %s") % " + ".join(leg.point.name for leg in legs)
    auction = creation.create_auction(
        actor=actor,
        point=legs[0].point,
        operator=None,
        route=sides,
        arrangement=Arrangement.ROUTE,
        caption=caption[:200],
        **terms,
    )
    for seller in sellers:
        notices.send(
            seller,
            key=f"route:{auction.code}",
            topic=Topic.OPERATIONAL,
            subject=_("Enter your offer for the route %s") % auction.code,
            body=_("It needs your figures at each of your points by %s, or it is cancelled.")
            % formats.when(auction.gas.first_deadline, auction.zone),
            link=reverse("auction", args=[auction.code]),
        )
    return auction


def _sides(legs: Sequence[Leg]) -> list[PointOperator]:
    if not 2 <= len(legs) <= MAX_LEGS:
        raise Invalid.at("legs", _("A route has from 2 to %d points.") % MAX_LEGS)
    sides: list[PointOperator] = []
    faults: list[Fault] = []
    for index, (point, capacity_type) in enumerate(legs):
        try:
            if point in [earlier.point for earlier in legs[:index]]:
                raise Invalid.at("legs", _("A route passes each point once."))
            if point.market_id != legs[0].point.market_id:
                raise Invalid.at("legs", _("The points must belong to one market."))
            selling = creation.selling_sides(point, seller_at(point, capacity_type))
            if not all(is_tso(side.organisation, point) for side in selling):
                raise Invalid.at("legs", _("Only transmission operators sell on a route."))
            sides += selling
        except Invalid as refusal:
            faults += [
                replace(
                    f, field="legs", message=f"{point.code}: {f.message}", where={"index": index}
                )
                for f in refusal.faults
            ]
    refuse_faults(faults)
    return sides


def own_offer(actor: Membership, auction: Auction, point_code: str) -> Offer:
    own = Offer.objects.filter(auction=auction, operator=actor.organisation)
    return get_object_or_404(own.select_related("auction__gas", "point"), point__code=point_code)


def enter_offer(*, actor: Membership, offer: Offer, **figures: Any) -> None:
    """Only the operator itself sets a point's parameters, never the platform (Art. 23.iv)."""
    offers.enter_offers(actor=actor, rows=[{"auction": offer.key, **figures}])
