"""The holdings ledger against the results, and the nominations against the ledger."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Q

from auctions.lifecycle.models import Auction, Status
from auctions.rights import granting, ledger, queries, timeline
from auctions.rights.models import Holding, Kind

_OF_AUCTIONS = Q(kind__in=[Kind.ALLOCATION, Kind.CANCELLATION])


def differing_holdings() -> Iterator[str]:
    cleared = Auction.objects.filter(mechanism="explicit", result__isnull=False)
    for auction in cleared.select_related("market", "border").order_by("pk").iterator():
        due = list(granting.allocated(auction))
        if auction.status == Status.CANCELLED:
            due += [granting.reversal(row) for row in due]
        booked = ledger.movements(Holding.objects.filter(_OF_AUCTIONS, source=auction.code))
        if Counter(due) != Counter(booked):
            yield f"{auction}: the holdings ledger does not match the results."
    strays = Holding.objects.filter(_OF_AUCTIONS).exclude(source__in=cleared.values("code"))
    for source in strays.values_list("source", flat=True).distinct():
        yield f"The holdings ledger has rights from {source}, which has no result."
    yield from _negative_holdings()
    yield from _nominations_beyond_rights()


def _negative_holdings() -> Iterator[str]:
    reduced = Holding.objects.filter(quantity__lt=0)
    for row in reduced.values("organisation", "place_key", "grade").distinct():
        holder, place = row["organisation"], row["place_key"]
        runs = ledger.runs_by_holder(Holding.objects.filter(**row))[holder]
        start, end = min(run.start for run in runs), max(run.end for run in runs)
        if short := [run for run in timeline.total(runs, start, end) if run.quantity < 0]:
            yield f"Organisation {holder} holds less than nothing at {place} on {short[0].start}."


def _nominations_beyond_rights() -> Iterator[str]:
    for each in queries.standing_nominations().select_related("border").iterator():
        runs = ledger.held(each.organisation_id, each.border.place_key, each.start, each.end)
        held = timeline.by_quarter(runs, each.start, each.end)
        if any(used > mw for used, mw in zip(each.quarters, held, strict=True)):
            yield f"{each.organisation}: the nomination {each} goes beyond its rights."
