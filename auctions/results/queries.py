from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from auctions.lifecycle.models import Auction, Status
from auctions.results.models import Allocation, AuctionResult, SlotResult
from participants.organisations.models import Organisation
from portal.errors import Conflict
from portal.money import from_cents
from portal.web.lists import DayFilter, SearchFilter


def result_of(auction: Auction) -> AuctionResult:
    if auction.is_cancelled:
        raise Conflict(_("This auction is cancelled, and has no results."), code="cancelled")
    if not auction.is_closed:
        raise Conflict(_("Results are published once the gate has closed."), code="not_closed")
    return auction.result


def results() -> QuerySet[AuctionResult]:
    found = AuctionResult.objects.select_related("auction__market", "auction__border")
    return found.filter(auction__status=Status.CLOSED).order_by("-published_at", "-pk")


def slots_of(auction: Auction, *, curves: bool = False) -> list[SlotResult]:
    result_of(auction)
    found = SlotResult.objects.filter(auction=auction).order_by("number")
    slots = list(found if curves else found.defer("packed_curve"))
    for slot in slots:
        slot.auction = auction
    return slots


def slot_of(auction: Auction, number: int) -> SlotResult:
    result_of(auction)
    slot = SlotResult.objects.filter(auction=auction, number=number).first()
    if slot is None:
        raise Http404
    slot.auction = auction
    return slot


def allocations(organisation: Organisation) -> QuerySet[Allocation]:
    found = Allocation.objects.filter(organisation=organisation, auction__status=Status.CLOSED)
    return found.select_related("auction__market", "auction__border").order_by("-pk")


def allocation_of(organisation: Organisation, auction: Auction) -> Allocation:
    """Raises `Http404` if the organisation had no bids at gate closure."""
    result_of(auction)
    allocation = Allocation.objects.filter(organisation=organisation, auction=auction).first()
    if allocation is None:
        raise Http404
    allocation.auction = auction
    return allocation


def anonymous_case(auction: Auction) -> dict[str, Any]:
    """The bids that took part, for `tieline clear`. Each has a label of its own."""
    bids = ((slot.number, bid) for slot in slots_of(auction, curves=True) for bid in slot.curve)
    return {
        "mechanism": auction.mechanism,
        "slot_hours": str(auction.slot_hours),
        "offered": auction.offered,
        "bids": [
            {"participant": f"B{n}", "slot": slot, "price": str(from_cents(price)), "quantity": mw}
            for n, (slot, (price, mw, _allocated)) in enumerate(bids, 1)
        ],
    }


class ResultFilters(django_filters.FilterSet):
    """For any model with an `auction`."""

    search = SearchFilter("auction__code", label=gettext_lazy("Code"))
    since = DayFilter("auction__period_start", "date__gte", label=gettext_lazy("Delivery from"))
    until = DayFilter("auction__period_start", "date__lte", label=gettext_lazy("Delivery to"))
