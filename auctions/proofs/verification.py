"""For `tieline verify`. A checksum can be made to fit an edited bid, but a signature cannot."""

from collections.abc import Iterator
from itertools import islice

from auctions.bidding.models import BidSet
from auctions.gas_bids.models import GasBidSet
from auctions.lifecycle.models import Auction, Status
from auctions.proofs import queries
from auctions.proofs.models import Commitment
from portal.keys.queries import verifier

_CHUNK = 200


def unsigned_sets() -> Iterator[str]:
    keys = verifier()
    for model in (BidSet, GasBidSet):
        for bid_set in model.objects.defer("packed").select_related("auction").iterator(_CHUNK):
            if not keys.accepts(bid_set.statement, bid_set.signature):
                yield f"The bid set {bid_set} does not match its signed receipt."


def differing_commitments() -> Iterator[str]:
    closed = Auction.objects.filter(status=Status.CLOSED)
    for auction in closed.exclude(pk__in=Commitment.objects.values("auction")):
        yield f"{auction} is closed, but has no commitment."
    keys = verifier()
    stored = queries.commitments().select_related("auction__gas").iterator(_CHUNK)
    while commitments := list(islice(stored, _CHUNK)):
        counted = queries.counted_in([each.auction for each in commitments])
        for each in commitments:
            entries, size = counted[each.pk]
            if not keys.accepts(each.statement, each.signature):
                yield f"{each.auction}: its commitment does not match its signature."
            elif len(each.entries) != size or not entries <= set(each.entries):
                yield f"{each.auction}: the sets that counted are not those committed to."
