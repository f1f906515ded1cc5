"""Trades against the ledgers, and promises against what is held."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Max, Min, Sum

from auctions.contracts.models import Deal
from auctions.rights import ledger, timeline
from auctions.rights.models import Holding
from participants.ledger.models import Entry
from portal import time
from trading.secondary import booking, capacity, queries
from trading.secondary.models import Block, ContractShare, Kind, Status, Transfer

_ENTRY = ("organisation_id", "creditor_id", "key", "debit", "credit", "amount", "currency")
_SHARE = ("organisation_id", "deal_id", "start", "end", "quantity")


def _tally(rows: Iterable[Any], names: tuple[str, ...]) -> Counter[tuple[Any, ...]]:
    return Counter(tuple(getattr(row, name) for name in names) for row in rows)


def differences(block: Block, due: booking.Booking) -> Iterator[str]:
    """Between what the block should have booked, and the rows that bear its number."""
    number = block.number
    if Counter(due.movements) != Counter(ledger.movements(Holding.objects.filter(source=number))):
        yield f"{number}: the holdings ledger does not match it."
    entries = Entry.objects.filter(reference=number, key__startswith=booking.KEY)
    if _tally(due.entries, _ENTRY) != _tally(entries, _ENTRY):
        yield f"{number}: the money ledger does not match it."
    if _tally(due.shares, _SHARE) != _tally(ContractShare.objects.filter(source=number), _SHARE):
        yield f"{number}: the contract's shares do not match it."


def strays(kinds: list[str], numbers: Iterable[str]) -> Iterator[str]:
    booked = set(Holding.objects.filter(kind__in=kinds).values_list("source", flat=True))
    for source in sorted(booked - set(numbers)):
        yield f"The holdings ledger moves capacity for {source}, which does not exist."


def differing_trades() -> Iterator[str]:
    numbers = []
    for transfer in queries.transfers().iterator():
        numbers.append(transfer.number)
        approved = transfer.status == Status.APPROVED
        due = booking.of_transfer(transfer) if approved else booking.Booking(transfer, "")
        yield from differences(transfer, due)
        if approved and set(transfer.approved_by) != set(transfer.operator_ids):
            yield f"{transfer} took effect without every operator's approval."
        promised = capacity.promises_of(transfer).aggregate(all=Sum("quantity", default=0))["all"]
        if promised != _promised(transfer):
            yield f"{transfer}: the capacity set aside does not match it."
    yield from strays(["transfer", "assignment"], numbers)
    yield from _broken_promises()
    yield from _negative_shares()


def _promised(transfer: Transfer) -> int:
    sublet = (transfer.status, transfer.kind) == (Status.APPROVED, Kind.SUBLET)
    is_open = transfer.status in (Status.OFFERED, Status.WAITING)
    return transfer.quantity if transfer.seller_id and (is_open or sublet) else 0


def _broken_promises() -> Iterator[str]:
    promises = capacity.standing().filter(end__gt=time.now())
    keys = ("organisation", "place_key", "grade")
    spans = promises.values_list(*keys).annotate(since=Min("start"), until=Max("end"))
    for holder, place, grade, start, end in spans:
        own = capacity.standing().filter(organisation=holder, place_key=place, grade=grade)
        left = ledger.held(holder, place, start, end, grade=grade) + capacity.runs(own, -1)
        if any(run.quantity < 0 for run in timeline.total(left, start, end)):
            yield f"Organisation {holder} has promised more than it holds at {place}."


def _negative_shares() -> Iterator[str]:
    reduced = ContractShare.objects.filter(quantity__lt=0)
    for holder, deal_id in reduced.values_list("organisation", "deal").distinct():
        deal = Deal.objects.get(pk=deal_id)
        left = timeline.total(capacity.share_of(holder, deal), deal.start, deal.end)
        if any(run.quantity < 0 for run in left):
            yield f"Organisation {holder} has parted with more of {deal.number(0)} than it had."
