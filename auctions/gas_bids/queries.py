from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import Mechanism, Runtime
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult, GasRound
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from auctions.points.models import Favourite
from participants.organisations.models import Organisation
from portal import time
from portal.errors import Conflict
from portal.web.lists import DayFilter, SearchFilter, choice_filter

_ABOUT = ("auction__market", "auction__point", "auction__gas")


def by_codes(codes: Collection[str]) -> dict[str, Auction]:
    return {auction.code: auction for auction in lifecycle.auctions(GAS).filter(code__in=codes)}


def open_auctions() -> QuerySet[Auction]:
    """The next to close first."""
    return lifecycle.under_way(GAS).filter(status=Status.ACTIVE, closes_at__gt=time.now())


def versions(organisation: Organisation, auction: Auction) -> QuerySet[GasBidSet]:
    return own_sets(organisation).filter(auction=auction).order_by("-version")


def own_sets(organisation: Organisation) -> QuerySet[GasBidSet]:
    found = GasBidSet.objects.filter(organisation=organisation)
    return found.select_related(*_ABOUT, "registered_by").order_by("-pk")


def last_sets(auctions: Sequence[Auction], **conditions: Any) -> dict[int, list[GasBidSet]]:
    """By auction, each company's last set, withdrawn or not. The scope decides whose."""
    by_id = {auction.pk: auction for auction in auctions}
    found = GasBidSet.objects.filter(auction__in=by_id, **conditions)
    last = found.order_by("auction_id", "organisation_id", "-version")
    sets = defaultdict(list)
    for bid_set in last.distinct("auction_id", "organisation_id"):
        bid_set.auction = by_id[bid_set.auction_id]
        sets[bid_set.auction_id].append(bid_set)
    return sets


def rounds_of(auctions: Sequence[Auction]) -> dict[int, list[GasRound]]:
    """By auction, the closed rounds in their order."""
    rounds = defaultdict(list)
    clocks = [auction.pk for auction in auctions if auction.gas.is_clock]
    for closed in GasRound.objects.filter(auction__in=clocks).order_by("number"):
        rounds[closed.auction_id].append(closed)
    return rounds


def results() -> QuerySet[GasResult]:
    return GasResult.objects.select_related(*_ABOUT).order_by("-pk")


def result_of(auction: Auction) -> GasResult:
    if auction.is_cancelled:
        raise Conflict(_("This auction is cancelled, and has no result."), code="cancelled")
    if (result := results().filter(auction=auction).first()) is None:
        raise Conflict(_("This auction has not closed yet."), code="not_closed")
    return result


def allocations(organisation: Organisation) -> QuerySet[GasAllocation]:
    found = GasAllocation.objects.filter(organisation=organisation)
    return found.select_related(*_ABOUT, "bid_set").order_by("-pk")


class OpenFilters(django_filters.FilterSet):
    search = SearchFilter("code", "point__name", "point__eic")
    runtime = choice_filter("gas__runtime", _("Product"), Runtime.choices)
    mechanism = choice_filter("mechanism", _("Mechanism"), Mechanism.choices)
    only = django_filters.ChoiceFilter(
        label=_("Show"),
        choices=[("favourites", _("Favourite points")), ("mine", _("With my bids"))],
        empty_label=_("All"),
        method="narrowed",
    )

    def narrowed(self, found: QuerySet[Auction], name: str, value: str) -> QuerySet[Auction]:
        """The tenant's scope keeps both to the company's own."""
        if value == "mine":
            return found.filter(Exists(GasBidSet.objects.filter(auction=OuterRef("pk"))))
        return found.filter(Exists(Favourite.objects.filter(point=OuterRef("point"))))


class RecordFilters(django_filters.FilterSet):
    """For anything that has an `auction`."""

    search = SearchFilter("auction__code", "auction__point__name", "auction__point__eic")
    runtime = choice_filter("auction__gas__runtime", _("Product"), Runtime.choices)
    mechanism = choice_filter("auction__mechanism", _("Mechanism"), Mechanism.choices)
    since = DayFilter("auction__period_start", "date__gte", label=_("Delivery from"))
    until = DayFilter("auction__period_start", "date__lte", label=_("Delivery to"))
