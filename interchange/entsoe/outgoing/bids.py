"""A member's own bids as a Bid document."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from auctions.bidding import queries
from auctions.bidding.models import BidSet, Channel
from auctions.lifecycle.models import Auction
from auctions.results.queries import allocation_of
from interchange.entsoe import codes, parts
from interchange.entsoe.models import BidSource
from interchange.entsoe.outgoing import layout
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal.money import from_cents


@dataclass(frozen=True)
class Names:
    """What a set and its bids are called: by the bidder's own document, if it came as one."""

    document_id: str
    revision: int
    series: list[str]  # of each bid, in the set's order

    @classmethod
    def of(cls, bid_set: BidSet) -> "Names":
        trimmed = bid_set.channel == Channel.OPENING
        source = BidSource.objects.filter(
            organisation=bid_set.organisation_id,
            bid_set__auction=bid_set.auction_id,
            bid_set__version=bid_set.version - trimmed,
        ).first()
        if source is None:  # a series for each slot's first bid, one for its second, and so on
            ranks: Counter[int] = Counter()
            series = []
            for slot, _price, _quantity in bid_set.bids:
                ranks[slot] += 1
                series.append(str(ranks[slot]))
            return cls(bid_set.receipt, 1, series)
        # Trimming at gate opening drops bids, and keeps the order of the rest.
        sent = zip(source.bid_set.bids, source.series, strict=True)
        series = [next(name for bid, name in sent if bid == kept) for kept in bid_set.bids]
        return cls(source.document_id, source.revision, series)

    def arrange(self, points: Iterable[tuple[int, Part]]) -> dict[str, dict[int, Part]]:
        """From each bid's slot and fields, to fields by series and slot."""
        found: defaultdict[str, dict[int, Part]] = defaultdict(dict)
        for name, (slot, point) in zip(self.series, points, strict=True):
            found[name][slot] = point
        return found


def closed_bids(organisation: Organisation, auction: Auction) -> Document:
    """The set that stood at gate closure, with any bids that were then excluded.

    Raises `Conflict` unless the auction has closed, and `Http404` if the member had no bids.
    """
    bid_set = allocation_of(organisation, auction).bid_set
    names = Names.of(bid_set)
    identity = names.document_id, names.revision, bid_set.registered_at
    return _document(organisation, auction, *identity, _points(bid_set, names))


def draft(organisation: Organisation, auction: Auction) -> Document:
    """The bids that stand, or zeros, ready to be changed and sent as the next revision."""
    current = queries.current(organisation, auction)
    if current and current.bids:
        series = _points(current, Names.of(current))
    else:
        series = {"1": {slot.number: _point(0, 0) for slot in auction.slots}}
    name = f"BID-{auction.code}"
    earlier = BidSource.objects.filter(organisation=organisation, document_id=name)
    revision = earlier.order_by("-revision").values_list("revision", flat=True).first() or 0
    # Past the set's version too: the same bids sent anew must not look like a repeat.
    revision = max(revision, current.version if current else 0) + 1
    created_at = current.registered_at if current else auction.published_at
    return _document(organisation, auction, name, revision, created_at, series)


def _point(cents: int, megawatts: int) -> Part:
    return [field("quantity", megawatts), field("price.amount", from_cents(cents))]


def _points(bid_set: BidSet, names: Names) -> dict[str, dict[int, Part]]:
    return names.arrange((slot, _point(cents, mw)) for slot, cents, mw in bid_set.bids)


def _document(
    bidder: Organisation,
    auction: Auction,
    name: str,
    revision: int,
    created_at: datetime,
    series: Mapping[str, Mapping[int, Part]],
) -> Document:
    return layout.document(
        codes.namespace("3", "bid", "7.1"),
        "Bid_MarketDocument",
        name,
        revision,
        field("type", "A24"),
        layout.header(bidder, platform(), created_at, layout.delivery(auction), auction.border),
        parts.party("subject", bidder),
        [
            group(
                "Bid_TimeSeries",
                field("mRID", own),
                field("auction.mRID", auction.code),
                field("businessType", "A42"),  # requested capacity, with a price
                layout.zones(auction.border),
                layout.units(auction),
                field("divisible", codes.YES),
                field("blockBid", codes.NO),
                layout.periods(auction, points),
            )
            for own, points in series.items()
        ],
    )
