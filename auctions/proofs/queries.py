from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from auctions.bidding.models import BidSet
from auctions.gas_bids.models import GasAllocation, GasBidSet
from auctions.gas_bids.queries import rounds_of
from auctions.lifecycle.models import Auction
from auctions.proofs import formats
from auctions.proofs.models import Commitment
from auctions.results.models import Allocation
from participants.organisations.models import Organisation
from portal.errors import Conflict


class Counted(NamedTuple):
    """`size` follows from public figures alone. It is more than `entries` in a clock only."""

    entries: set[bytes]
    size: int


def counted_in(auctions: Sequence[Auction]) -> dict[int, Counted]:
    """By auction, the sets that its stored result rests on. For the clock and `verify`."""
    by_id = {auction.pk: auction for auction in auctions}
    counted = dict.fromkeys(by_id, Counted(set(), 0))
    if electricity := [auction for auction in auctions if not auction.is_gas]:
        allocated = Allocation.objects.filter(auction__in=electricity, was_barred=False)
        sets = BidSet.objects.filter(pk__in=allocated.values("bid_set")).defer("packed")
        counted |= {pk: Counted(own, len(own)) for pk, own in _entries(sets, by_id).items()}
    if gas := [auction for auction in auctions if auction.is_gas]:
        counted |= _in_gas(gas, by_id)
    return counted


def _in_gas(auctions: Sequence[Auction], by_id: dict[int, Auction]) -> dict[int, Counted]:
    last_sets: defaultdict[int, list[int]] = defaultdict(list)
    allocated = GasAllocation.objects.filter(auction__in=auctions)
    for pk, bid_set_id in allocated.values_list("auction", "bid_set"):
        last_sets[pk].append(bid_set_id)
    rounds = rounds_of([by_id[pk] for pk in last_sets])
    ids = {
        bid_set_id
        for pk, last in last_sets.items()
        for bid_set_id in [c.bid_set_id for closed in rounds[pk] for c in closed.counted] or last
    }
    entries = _entries(GasBidSet.objects.filter(pk__in=ids).defer("packed"), by_id)
    # How many sets a clock counted would tell how many bidders stayed in from round to round.
    return {
        pk: Counted(entries[pk], len(last) * max(len(rounds[pk]), 1))
        for pk, last in last_sets.items()
    }


def _entries(
    sets: Iterable[BidSet | GasBidSet], by_id: dict[int, Auction]
) -> defaultdict[int, set[bytes]]:
    entries: defaultdict[int, set[bytes]] = defaultdict(set)
    for bid_set in sets:
        bid_set.auction = by_id[bid_set.auction_id]
        entries[bid_set.auction_id].add(formats.entry_of(bid_set.statement))
    return entries


def commitments() -> QuerySet[Commitment]:
    return Commitment.objects.select_related("auction")


def commitment_of(auction: Auction) -> Commitment:
    if commitment := commitments().filter(auction=auction).first():
        return commitment
    if auction.is_cancelled:
        raise Conflict(_("This auction is cancelled, and counted no bids."), code="cancelled")
    raise Conflict(_("This auction has not closed yet."), code="not_closed")


def own_sets(organisation: Organisation, auction: Auction) -> QuerySet[BidSet | GasBidSet]:
    model = GasBidSet if auction.is_gas else BidSet
    found = model.objects.filter(organisation=organisation, auction=auction)
    return found.select_related("auction").order_by("version")


def receipt_file(organisation: Organisation, auction: Auction, version: int) -> dict[str, object]:
    bid_set = get_object_or_404(own_sets(organisation, auction), version=version)
    bids = formats.unpacked(bytes(bid_set.packed), bid_set.encoding)
    return {**bid_set.signed_receipt, "bids": bids}
