"""Gate closure: check credit, clear, publish, and book the amounts due (CH-IT Art. 31-33)."""

from collections.abc import Sequence
from datetime import datetime

from auctions.bidding.queries import counting_sets
from auctions.lifecycle.models import Auction
from auctions.mechanisms import explicit
from auctions.results import charges, clearing
from auctions.results.models import Allocation, AuctionResult, SlotResult
from participants.collateral import credit
from participants.ledger import operations as ledger


def close(auctions: Sequence[Auction], now: datetime) -> None:
    sets = counting_sets(auctions)
    bidders = {bid_set.organisation_id: bid_set.organisation for bid_set in sets}
    codes = [auction.code for auction in auctions]
    ledger.lock_accounts(*bidders)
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
    cleared = list(clearing.clear(auctions, sets, limits, now))
    AuctionResult.objects.bulk_create(each.result for each in cleared)
    SlotResult.objects.bulk_create(slot for each in cleared for slot in each.slots)
    Allocation.objects.bulk_create(row for each in cleared for row in each.allocations)
    ledger.post(*(entry for each in cleared for entry in charges.entries(each)))
    credit.release(*codes)
