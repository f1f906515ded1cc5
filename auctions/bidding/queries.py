from collections.abc import Iterator, Sequence
from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet

from auctions.bidding.models import BidSet, CorruptBidSet, PackedBids
from auctions.lifecycle.models import Auction
from participants.organisations.models import Organisation
from portal.prepared import Read, prepared
from portal.web.lists import SearchFilter


def versions(organisation: Organisation, auction: Auction) -> QuerySet[BidSet]:
    return BidSet.objects.filter(auction=auction, organisation=organisation).order_by("-version")


def current(organisation: Organisation, auction: Auction) -> BidSet | None:
    return versions(organisation, auction).first()


@prepared
def _last_version(organisation: Any, auction: Any) -> QuerySet[BidSet, tuple[int]]:
    return versions(organisation, auction).values_list("version")[:1]


def read_version(organisation: Organisation, auction: Auction) -> Read[int]:
    """That of the current set, or zero before the first."""
    return _last_version.read(
        lambda rows: rows[0][0] if rows else 0, organisation=organisation.pk, auction=auction.pk
    )


def _latest_only(sets: QuerySet[BidSet]) -> QuerySet[BidSet]:
    newer = BidSet.objects.filter(
        auction=OuterRef("auction"),
        organisation=OuterRef("organisation"),
        version__gt=OuterRef("version"),
    )
    return sets.filter(~Exists(newer))


def counting_sets(auctions: Sequence[Auction]) -> list[BidSet]:
    """Every organisation's last set in these auctions, unless withdrawn. For the clock."""
    by_id = {auction.pk: auction for auction in auctions}
    found = _latest_only(BidSet.objects.filter(auction__in=by_id, bid_count__gt=0))
    sets = list(found.select_related("organisation").order_by("auction", "organisation"))
    for bid_set in sets:
        bid_set.auction = by_id[bid_set.auction_id]
    return sets


def bidder_ids(auctions: Sequence[Auction]) -> set[int]:
    """Everybody who has registered a set in these auctions, withdrawn or not. For the clock."""
    found = BidSet.objects.filter(auction__in=auctions)
    return set(found.values_list("organisation", flat=True).distinct())


def own_sets(organisation: Organisation) -> QuerySet[BidSet]:
    """The organisation's last set in each auction."""
    found = _latest_only(BidSet.objects.filter(organisation=organisation))
    return found.defer("packed").select_related("auction__market").order_by("-pk")


def corrupt_sets(model: type[PackedBids] = BidSet) -> Iterator[str]:
    for bid_set in model.objects.iterator(chunk_size=200):
        try:
            if len(bid_set.bids) != bid_set.bid_count:
                raise CorruptBidSet
        except CorruptBidSet:
            yield f"The bid set {bid_set} is not the one that was acknowledged."


class BidSetFilters(django_filters.FilterSet):
    search = SearchFilter("auction__code")
