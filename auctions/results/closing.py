"""Gate closure: check credit, clear, publish, and book the amounts due (CH-IT Art. 31-33)."""

from collections.abc import Sequence
from datetime import datetime

from auctions.bidding.models import BidSet
from auctions.bidding.queries import bidder_ids, counting_sets
from auctions.lifecycle.models import Auction
from auctions.mechanisms import explicit
from auctions.results import charges, clearing
from auctions.results.models import Allocation, AuctionResult, SlotResult
from participants.collateral import credit
from participants.ledger import operations as ledger
from participants.organisations.models import Organisation


def close(auctions: Sequence[Auction], now: datetime) -> None:
    sets = counting_sets(auctions)
    ledger.lock_accounts(*(bid_set.organisation_id for bid_set in sets))
    cleared = clear_now(auctions, sets, now)
    AuctionResult.objects.bulk_create(each.result for each in cleared)
    SlotResult.objects.bulk_create(slot for each in cleared for slot in each.slots)
    Allocation.objects.bulk_create(row for each in cleared for row in each.allocations)
    ledger.post(*(entry for each in cleared for entry in charges.entries(each)))
    credit.release(*(auction.code for auction in auctions))


def clear_now(
    auctions: Sequence[Auction], sets: Sequence[BidSet], now: datetime
) -> list[clearing.Cleared]:
    """The results under the bidders' present standing and credit. Nothing is saved."""
    bidders = Organisation.objects.in_bulk({bid_set.organisation_id for bid_set in sets})
    codes = [auction.code for auction in auctions]
    # One limit serves the pool, so its collateral must last for the latest delivery.
    exposure = max((a.exposure for a in auctions), key=lambda each: each.last_delivery_date)
    positions = credit.positions(
        list(bidders.values()),
        at=now,
        currency=auctions[0].currency,
        excluding=codes,
        securing=exposure,
    )
    limits = {pk: explicit.Credit(p.headroom, p.tax_rate) for pk, p in positions.items()}
    barred = {pk for pk, bidder in bidders.items() if not bidder.is_approved}  # Art. 29.1(b)
    return list(clearing.clear(auctions, sets, limits, now, barred=barred))


def void(auctions: Sequence[Auction], now: datetime) -> None:
    """Cancellation: release what the bids hold, and reverse what the results charged (Art. 34)."""
    ledger.lock_accounts(*bidder_ids(auctions))
    ledger.post(*charges.reversals(auctions))
    credit.release(*(auction.code for auction in auctions))
