"""Clear every closed auction again from what is stored, and compare."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Model

from auctions.bidding.queries import counting_sets
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms import explicit
from auctions.results import charges, clearing
from auctions.results.models import Allocation, AuctionResult, SlotResult
from participants.ledger.models import Entry


def differing_results() -> Iterator[str]:
    for auction in Auction.objects.filter(status=Status.CLOSED, point=None, result=None):
        yield f"{auction} is closed, but has no result."
    for pool in AuctionResult.objects.order_by("pool").values_list("pool", flat=True).distinct():
        found = Auction.objects.filter(result__pool=pool).order_by("pk")
        auctions = list(found.select_related("market", "border", "result"))
        try:
            yield from _differences(auctions)
        except Exception as error:
            yield f"{', '.join(map(str, auctions))} cannot be cleared again: {error!r}"


def _differences(auctions: Sequence[Auction]) -> Iterator[str]:
    sets = counting_sets(auctions)
    stored = list(Allocation.objects.filter(auction__in=auctions).order_by("organisation"))
    limits = {a.organisation_id: explicit.Credit(a.credit_limit, a.tax_rate) for a in stored}
    for bid_set in sets:
        # A shadow auction's sets are made by its launch, which is its gate closure.
        if bid_set.registered_at >= bid_set.auction.closes_at and not bid_set.auction.is_shadow:
            yield f"{bid_set.auction}: the set {bid_set} was registered after the gate closed."
    barred = {allocation.organisation_id for allocation in stored if allocation.was_barred}
    published_at = auctions[0].result.published_at
    for cleared in clearing.clear(auctions, sets, limits, published_at, barred=barred):
        auction = cleared.result.auction
        comparisons: dict[str, tuple[Any, Any]] = {
            "the summary": ([cleared.result], AuctionResult.objects.filter(auction=auction)),
            "the slots' results": (
                cleared.slots,
                SlotResult.objects.filter(auction=auction).order_by("number"),
            ),
            "the allocations": (
                cleared.allocations,
                [allocation for allocation in stored if allocation.auction_id == auction.pk],
            ),
        }
        for name, (again, kept) in comparisons.items():
            if [_values(row) for row in again] != [_values(row) for row in kept]:
                yield f"{auction}: clearing again changes {name}."
        booked = Entry.objects.filter(reference=auction.code, key__startswith=charges.CHARGE)
        if {_charge(e) for e in charges.entries(cleared)} != {_charge(e) for e in booked}:
            yield f"{auction}: the ledger does not hold the amounts due."
        undone = Entry.objects.filter(reference=auction.code, key__startswith=charges.REVERSAL)
        to_undo = charges.reversals([auction]) if auction.is_cancelled else ()
        if {_charge(e) for e in to_undo} != {_charge(e) for e in undone}:
            yield f"{auction}: the ledger's reversals do not match its status."


def _values(row: Model) -> list[object]:
    return [getattr(row, f.attname) for f in row._meta.concrete_fields if f.name != "id"]


def _charge(entry: Entry) -> tuple[object, ...]:
    return entry.organisation_id, entry.key, entry.amount, entry.debit, entry.credit
