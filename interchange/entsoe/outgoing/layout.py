"""The header, the series' common fields and the periods of the documents that are written."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import groupby

from auctions.lifecycle.models import Auction, Horizon
from auctions.network.models import Border
from interchange.entsoe import codes, parts
from interchange.exchange import xml
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation

CONTRACTS: dict[str, str] = {
    Horizon.YEARLY: "A04",
    Horizon.MONTHLY: "A03",
    Horizon.DAILY: "A01",
    Horizon.INTRADAY: "A07",
}
FINAL = group("docStatus", field("value", "A02"))


def document(namespace: str, root: str, name: str, revision: int, *children: Part) -> Document:
    number = min(revision, codes.MAX_REVISION)
    identity = [field("mRID", name), field("revisionNumber", number)]
    return Document(name, revision, xml.build(namespace, root, identity, children))


def header(
    sender: Organisation,
    receiver: Organisation | None,
    created_at: datetime,
    period: tuple[datetime, datetime],
    border: Border,
) -> Part:
    """A border has no EIC of its own here, so the domain is the zone that it leads into."""
    return [
        parts.party("sender", sender),
        parts.party("receiver", receiver),
        field("createdDateTime", xml.seconds(created_at)),
        parts.interval("period.timeInterval", *period),
        parts.eic("domain.mRID", border.to_eic),
    ]


def delivery(auction: Auction) -> tuple[datetime, datetime]:
    return auction.period_start, auction.period_end


def zones(border: Border) -> Part:
    return [
        parts.eic("in_Domain.mRID", border.to_eic),
        parts.eic("out_Domain.mRID", border.from_eic),
    ]


def category(auction: Auction) -> Part:
    return field("auction.category", "A01" if auction.is_base else "A04")


def auction_type(auction: Auction) -> Part:
    return field("auction.type", "A06" if auction.is_shadow else "A02")


def units(auction: Auction, spelling: str = "Measurement") -> Part:
    return [
        field(f"quantity_{spelling}_Unit.name", codes.MEGAWATT),
        field("currency_Unit.name", auction.currency),
        field(f"price_{spelling}_Unit.name", codes.MEGAWATT_HOUR),
    ]


def periods(auction: Auction, points: Mapping[int, Part]) -> Iterator[Part]:
    """Fixed blocks, from each slot number's fields. A gap starts another period."""
    for _offset, run in groupby(enumerate(sorted(points)), key=lambda pair: pair[1] - pair[0]):
        slots = [auction.slots[number - 1] for _index, number in run]
        yield group(
            "Period",
            parts.interval("timeInterval", slots[0].start, slots[-1].end),
            field("resolution", parts.resolution_of(slots[0].start, slots[0].end, auction.zone)),
            [
                group("Point", field("position", position), points[slot.number])
                for position, slot in enumerate(slots, 1)
            ],
        )


def fixed_blocks(auction: Auction, points: Mapping[int, Part]) -> Part:
    return [field("curveType", codes.Curve.FIXED_BLOCKS), list(periods(auction, points))]
