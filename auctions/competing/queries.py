from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.competing.models import Competition, Competitor, Matching
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction, Status
from portal.web.lists import SearchFilter


def matchings() -> QuerySet[Matching]:
    return Matching.objects.select_related("operator").prefetch_related("points").order_by("-pk")


def competitions() -> QuerySet[Competition]:
    return Competition.objects.select_related("matching__operator").order_by("-pk")


def auctions_of(competition: Competition) -> QuerySet[Auction]:
    return lifecycle.auctions(GAS).filter(competitor__competition=competition).order_by("pk")


def by_competition(auctions: Iterable[Auction]) -> dict[Competition, list[Auction]]:
    by_id, found = {auction.pk: auction for auction in auctions}, defaultdict(list)
    rows = Competitor.objects.filter(auction__in=by_id).select_related("competition__matching")
    for row in rows.order_by("pk"):
        found[row.competition].append(by_id[row.auction_id])
    return found


def tied_to(auctions: Sequence[Auction]) -> Iterable[int]:
    """The competitors that still move with these auctions."""
    return Competitor.objects.filter(
        competition__competitors__in=[auction.pk for auction in auctions if auction.is_gas],
        competition__parted_in=None,
        auction__next_transition_at__isnull=False,
    ).values_list("pk", flat=True)


def is_editable(competition: Competition, now: datetime) -> bool:
    """Like any capacity, the shared one is final at the second editing deadline (Art. 9.2.3)."""
    held = auctions_of(competition).exclude(status=Status.CANCELLED)
    return bool(held) and all(a.status == Status.SET and now < a.gas.second_deadline for a in held)


class MatchingFilters(django_filters.FilterSet):
    search = SearchFilter("name", "operator__name")
    point = django_filters.ChoiceFilter(
        "points__code", label=_("Point"), choices=lifecycle.point_choices, empty_label=_("Any")
    )


class CompetitionFilters(django_filters.FilterSet):
    matching = django_filters.NumberFilter("matching")
