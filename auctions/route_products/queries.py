from collections.abc import Iterator
from typing import NamedTuple

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.gas import offers
from auctions.gas.models import Arrangement, Offer
from auctions.gas.queries import offers_of
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from portal import time
from portal.access import Actor, Permission
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem


def routes() -> QuerySet[Auction]:
    return lifecycle.auctions(GAS).filter(gas__arrangement=Arrangement.ROUTE)


class Side(NamedTuple):
    offer: Offer
    is_bundled: bool
    is_shown: bool  # figures are public from Set, and before that for their own operator
    may_edit: bool


def sides(auction: Auction, actor: Actor | None) -> list[Side]:
    viewer = actor.organisation_id if actor and actor.can(Permission.FOLLOW_SALES) else None
    is_open = bool(actor and actor.can(Permission.SELL) and offers.editable(auction, time.now()))
    return [
        Side(offer, len(leg) > 1, auction.has_offer or is_own, is_open and is_own)
        for leg in auction.gas.legs.values()
        for offer in leg
        for is_own in [offer.operator_id == viewer]
    ]


def missing_offers(actor: Actor) -> Iterator[WorkItem]:
    own = offers_of(actor.organisation).filter(capacity=None, auction__status=Status.SETTING)
    for offer in own.exclude(point=None).select_related("point"):
        yield WorkItem(
            kind=str(_("Route offer to enter")),
            title=offer.key,
            due_at=offer.auction.gas.first_deadline,
            url=reverse("gas-route-offer", args=offer.key.split("/")),
            rule="RBP Art. 23.iii",
        )


class RouteFilters(django_filters.FilterSet):
    search = SearchFilter("code", "gas__caption")
    point = django_filters.ChoiceFilter(
        "gas_offers__point__code",
        label=_("Through"),
        choices=lifecycle.point_choices,
        empty_label=_("Any"),
        distinct=True,
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
