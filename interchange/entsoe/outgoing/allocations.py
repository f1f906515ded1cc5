"""Who won what: bid by bid for the bidder, and in total for the border's operators."""

from django.http import Http404
from django_scopes import scopes_disabled

from auctions.lifecycle.models import Auction
from auctions.results import queries as results
from auctions.results.models import Allocation, SlotResult
from auctions.results.outcomes import BidOutcome, Outcome, Outcomes
from interchange.entsoe import codes, parts
from interchange.entsoe.outgoing import layout
from interchange.entsoe.outgoing.bids import Names
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal.money import from_cents

RIGHTS = "A34"  # the business type
_OUTCOMES = {Outcome.WON: "A73", Outcome.PARTIAL: "A72", Outcome.LOST: "B09"}
_EXCLUSIONS = {"credit": "A10", "capacity": "A27", "suspended": "A05"}


def _header(receiver: Organisation, auction: Auction) -> Part:
    created_at, period = results.result_of(auction).published_at, layout.delivery(auction)
    return [
        field("type", "A25"),
        layout.header(platform(), receiver, created_at, period, auction.border),
    ]


def allocation_result(bidder: Organisation, auction: Auction) -> Document:
    """Each of the bidder's series, with what it won, the price, and what it had asked for."""
    allocation = results.allocation_of(bidder, auction)
    names = Names.of(allocation.bid_set)
    outcomes = Outcomes(allocation, results.slots_of(auction)).bids
    original = "bid_Original_MarketDocument"
    series = [
        group(
            "TimeSeries",
            field("mRID", name),
            field(f"{original}.mRID", names.document_id),
            field(f"{original}.revisionNumber", names.revision),
            field(f"{original}.bid_TimeSeries.mRID", name),
            field("auction.mRID", auction.code),
            layout.category(auction),
            field("businessType", RIGHTS),
            layout.zones(auction.border),
            field("marketAgreement.mRID", parts.agreement_id(bidder, auction.border)),
            field("marketAgreement.type", layout.CONTRACTS[auction.horizon]),
            layout.units(auction),
            layout.fixed_blocks(auction, points),
        )
        for name, points in names.arrange((bid.slot.number, _bid(bid)) for bid in outcomes).items()
    ]
    return layout.document(
        codes.namespace("3", "allocationresult", "7.2"),
        "AllocationResult_MarketDocument",
        f"ALLOC-{auction.code}",
        1,
        _header(bidder, auction),
        parts.party("subjectParty", bidder),
        series,
    )


def _won(megawatts: int, slot: SlotResult) -> Part:
    return [field("quantity", megawatts), field("amount_Price.amount", slot.marginal_price)]


def _bid(bid: BidOutcome) -> Part:
    code = _EXCLUSIONS[bid.excluded] if bid.excluded else _OUTCOMES[bid.status]
    return [
        _won(bid.allocated, bid.slot),
        field("secondaryQuantity", bid.quantity),
        field("bidAmount_Price.amount", from_cents(bid.price)),
        parts.reason(code, bid.reason),
    ]


def total_allocation(receiver: Organisation, auction: Auction) -> Document:
    """MW and price in each slot: every winner's for an operator of the border, or else one's own.

    It holds no bid. Raises `Http404` for anybody else who did not take part.
    """
    slots = results.slots_of(auction)
    with scopes_disabled():  # operators must know who may nominate on their border
        found = Allocation.objects.filter(auction=auction).select_related("organisation", "bid_set")
        found = found.defer("bid_set__packed").order_by("organisation__eic")
        if receiver.pk in auction.border.operator_ids:
            shown = [allocation for allocation in found if any(allocation.quantities)]
        elif not (shown := list(found.filter(organisation=receiver))):
            raise Http404
    no_bids = group(
        "NoBid_TimeSeries",
        field("mRID", "1"),
        field("noBid_Auction.mRID", auction.code),
        parts.reason("B07", name="NoBid_Reason"),
    )
    return layout.document(
        codes.namespace("3", "totalallocationresult", "7.1"),
        "TotalAllocationResult_MarketDocument",
        f"TOTAL-{auction.code}",
        1,
        _header(receiver, auction),
        [_total(auction, allocation, slots, receiver) for allocation in shown],
        None if auction.result.participants else no_bids,
    )


def _total(
    auction: Auction, allocation: Allocation, slots: list[SlotResult], receiver: Organisation
) -> Part:
    holder, bids = allocation.organisation, "bidDocument_MarketDocument"
    names = Names(allocation.bid_set.receipt, 1, [])
    if holder == receiver:  # what a bidder calls its documents is its own affair
        names = Names.of(allocation.bid_set)
    won = zip(allocation.quantities, slots, strict=True)
    return group(
        "TimeSeries",
        field("mRID", holder.eic),
        field(f"{bids}.mRID", names.document_id),
        field(f"{bids}.revisionNumber", names.revision),
        parts.eic(f"{bids}.biddingParty_MarketParticipant.mRID", holder.eic),
        field("auction.mRID", auction.code),
        layout.category(auction),
        field("businessType", RIGHTS),
        layout.zones(auction.border),
        field("contract_MarketAgreement.type", layout.CONTRACTS[auction.horizon]),
        field("contract_MarketAgreement.mRID", parts.agreement_id(holder, auction.border)),
        layout.units(auction),
        layout.fixed_blocks(auction, {slot.number: _won(mw, slot) for mw, slot in won}),
    )
