"""What anybody may know of an auction: its specification, and its published result."""

from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.results import queries as results
from interchange.entsoe import codes, parts
from interchange.entsoe.outgoing import layout
from interchange.exchange import xml
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal.errors import Conflict

_SHORT_ID = 35  # the publication's schema allows no more


def specification(receiver: Organisation | None, auction: Auction) -> Document:
    """Its revision is the offer's version, and one more once the auction is cancelled."""
    if not auction.has_offer and not auction.is_cancelled:
        raise Conflict(_("This auction has no offered capacity yet."), code="no_offer")
    offer = {n: field("quantity", mw) for n, mw in enumerate(auction.known_offer, 1)}
    results_due = xml.seconds(auction.results_due_at)
    series = group(
        "Auction_TimeSeries",
        field("mRID", auction.code),
        field("businessType", "A31"),  # offered capacity
        layout.category(auction),
        layout.auction_type(auction),
        field("auction.allocationMode", "A01"),  # by price, ties shared
        field("auction.paymentTerms", "A02"),  # pay as cleared
        field("auction.cancelled", codes.YES if auction.is_cancelled else None),
        parts.interval("bidding_Period.timeInterval", auction.opens_at, auction.closes_at),
        layout.zones(auction.border),
        field("marketAgreement.type", layout.CONTRACTS[auction.horizon]),
        parts.interval("delivery_Period.timeInterval", *layout.delivery(auction)),
        field("quantity_Measurement_Unit.name", codes.MEGAWATT),
        field("price_Measurement_Unit.name", codes.MEGAWATT_HOUR),
        field("currency_Unit.name", auction.currency),
        # Results are final when published: there is no time for contesting them.
        [
            field(f"{step}_MarketAgreement.createdDateTime", results_due)
            for step in ("notification", "contestation", "publication")
        ],
        layout.fixed_blocks(auction, offer),
        group("RightsCharacteristics_Auction", field("rights", "A01")),  # use it or lose it
        parts.reason("A99", auction.cancellation_reason) if auction.is_cancelled else None,
        parts.reason("A95", auction.notes) if auction.notes else None,
    )
    created_at = auction.cancelled_at or auction.published_at
    return layout.document(
        codes.namespace("3", "capacityspecification", "7.2"),
        "CapacityAuctionSpecification_MarketDocument",
        f"SPEC-{auction.code}",
        auction.specification_version + auction.is_cancelled,
        field("type", "A51"),
        field("process.processType", "A07"),  # capacity allocation
        layout.header(platform(), receiver, created_at, layout.delivery(auction), auction.border),
        series,
    )


def publication(receiver: Organisation | None, auction: Auction) -> Document:
    """Offered, requested and allocated capacity, and the price. It names no participant."""
    result, slots = results.result_of(auction), results.slots_of(auction)

    def series(name: str, business: str, points: dict[int, Part]) -> Part:
        count = "_AttributeInstanceComponent.position"  # the schema has no zero for it
        return group(
            "TimeSeries",
            field("mRID", name),
            field("auction.mRID", auction.code if len(auction.code) <= _SHORT_ID else None),
            layout.auction_type(auction),
            layout.category(auction),
            field("businessType", business),
            layout.zones(auction.border),
            field("contract_MarketAgreement.type", layout.CONTRACTS[auction.horizon]),
            layout.units(auction, "Measure"),
            field(f"participantNumber{count}", result.participants or None),
            field(f"winnerParticipantNumber{count}", result.winners or None),
            layout.fixed_blocks(auction, points),
        )

    sold: dict[int, Part] = {
        slot.number: [field("quantity", slot.allocated), field("price.amount", slot.marginal_price)]
        for slot in slots
    }
    name, period = f"PUB-{auction.code}", layout.delivery(auction)
    return layout.document(
        codes.namespace("3", "publication", "7.3"),
        "Publication_MarketDocument",
        name if len(name) <= _SHORT_ID else f"PUB-{auction.pk}",
        1,
        field("type", "A25"),
        layout.header(platform(), receiver, result.published_at, period, auction.border),
        layout.FINAL,
        series("allocated", "B05", sold),
        series("requested", "A43", {s.number: field("quantity", s.requested) for s in slots}),
        series("offered", "A31", {s.number: field("quantity", s.offered) for s in slots}),
    )
