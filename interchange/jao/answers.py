"""Public data in the shapes of JAO's data API.

Unlike the portal's own API, it gives figures as JSON numbers, which is what JAO's clients expect.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from auctions.curtailment.models import Curtailment
from auctions.lifecycle.models import Auction, Status
from auctions.results.queries import slots_of
from interchange.jao.products import products

Answer = dict[str, Any]

# JAO's steps that these auctions do not have.
_ABSENT = (
    "disputeSubmissionGateOpening",
    "disputeSubmissionGateClosure",
    "disputeProcessGateOpening",
    "disputeProcessGateClosure",
    "ltResaleGateOpening",
    "ltResaleGateClosure",
    "periodToBeSecuredStart",
    "periodToBeSecuredStop",
    "atcGateOpening",
    "xnRule",
)


def _instant(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat(timespec="milliseconds")


def _names(auction: Auction) -> list[Answer]:
    return [
        {"productIdentification": product.identification, "productHour": product.hour}
        for product in products(auction)
    ]


def auction_answer(auction: Auction, now: datetime) -> Answer:
    slots = slots_of(auction) if auction.is_closed else []
    common = {"corridorCode": auction.border.code, "comment": None}
    names = [{**common, **name} for name in _names(auction)]
    offers = [float(mw) if auction.has_offer else None for mw in auction.offered]
    results_at = auction.result.published_at if slots else None
    return {
        **dict.fromkeys(_ABSENT),
        "identification": auction.code,
        "horizonName": auction.horizon,
        "corridorCode": auction.border.code,
        "cancelled": auction.is_cancelled,
        "lastDataUpdate": _instant(auction.cancelled_at or results_at or auction.published_at),
        "marketPeriodStart": _instant(auction.period_start),
        "marketPeriodStop": _instant(auction.period_end),
        "atcGateClosure": _instant(auction.offer_due_at),
        "bidGateOpening": _instant(auction.opens_at),
        "bidGateClosure": _instant(auction.closes_at),
        "isBidGateOpen": auction.status == Status.ACTIVE and auction.takes_bids(now),
        "provisionalAuctionresult": _instant(results_at or auction.results_due_at),
        "maintenances": [],
        "results": [
            {
                **names[slot.number - 1],
                "offeredCapacity": float(slot.offered),
                "requestedCapacity": float(slot.requested),
                "allocatedCapacity": float(slot.allocated),
                "auctionPrice": slot.price / 100,
                "additionalMessage": None,
            }
            for slot in slots
        ],
        "products": [
            {
                **name,
                "atc": offer,
                "resoldCapacity": None,
                "offeredCapacity": offer,
                "bidderPartyCount": slots[index].participants if slots else None,
                "winnerPartyCount": slots[index].winners if slots else None,
            }
            for index, (name, offer) in enumerate(zip(names, offers, strict=True))
        ],
        "winningParties": [],
        "operationalMessage": auction.cancellation_reason or auction.notes or None,
        "ftroption": "PTR",
    }


def bid_answers(auction: Auction) -> Iterator[Answer]:
    """The anonymous curve: by slot, dearest first."""
    for name, slot in zip(_names(auction), slots_of(auction, curves=True), strict=True):
        for price, quantity, allocated in slot.curve:
            yield {
                "auctionIdentification": auction.code,
                "corridorCode": auction.border.code,
                **name,
                "price": price / 100,
                "quantity": float(quantity),
                "awardedQuantity": float(allocated),
                "awardedPrice": slot.price / 100,
            }


def curtailment_answers(
    curtailment: Curtailment, start: datetime, end: datetime
) -> Iterator[Answer]:
    """One for each stretch of slots that were curtailed alike, if it touches the period."""
    for stretch in curtailment.stretches:
        if stretch.end <= start or stretch.start >= end:
            continue
        yield {
            "identification": curtailment.number,
            "corridorCode": curtailment.border.code,
            "curtailmentPeriodStart": _instant(stretch.start),
            "curtailmentPeriodStop": _instant(stretch.end),
            "capacityBeforeCurtailment": float(stretch.before),
            "curtailedCapacity": float(stretch.curtailed),
            "remainingCapacity": float(stretch.after),
            "basis": stretch.basis.value,
            "triggeringEvent": curtailment.trigger,
            "reason": curtailment.reason,
            "lastDataUpdate": _instant(curtailment.created_at),
        }
