from collections.abc import Iterator

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.contracts import queries as contracts
from auctions.contracts.models import Contract, Deal
from auctions.contracts.queries import GasDayFilter
from portal import time
from portal.access import Actor
from portal.documents.models import Document
from portal.documents.queries import by_key
from portal.web.lists import SearchFilter
from trading.fcfs import supply
from trading.fcfs.models import Booking, BookingPolicy, Line, Listing


def listings() -> QuerySet[Listing]:
    return Listing.objects.select_related("point__market", "operator").order_by("-pk")


def current_listings() -> QuerySet[Listing]:
    return listings().filter(end__gt=time.now())


def policy_of(operator_id: int) -> BookingPolicy:
    """Unsaved, with the defaults, until the operator sets one."""
    found = BookingPolicy.objects.filter(operator=operator_id).first()
    return found or BookingPolicy(operator_id=operator_id)


def bookings() -> QuerySet[Booking]:
    found = Booking.objects.select_related("point__market", "operator", "organisation")
    return found.prefetch_related("lines").order_by("-pk")


def contracts_of(booking: Booking) -> QuerySet[Contract]:
    return contracts.contracts().filter(reference=booking.number).order_by("number")


def confirmation(actor: Actor, booking: Booking) -> Document | None:
    contract = contracts_of(booking).first()
    return by_key(contracts.copy_for(actor, contract)) if contract else None


def differing_bookings() -> Iterator[str]:
    """A check of `tieline verify`."""
    for listing in listings():
        if any(run.quantity < 0 for run in supply.free_in(listing)):
            yield f"{listing}: more is booked than was listed."
    booked = {
        (line.booking.number, line.grade.key, line.quantity, line.fee)
        for line in Line.objects.filter(is_booked=True).select_related("booking")
    }
    concluded = {
        (deal.reference, deal.grade, deal.quantity, deal.statements[0].fee)
        for deal in Deal.objects.filter(snapshots__0__is_booking=True)
    }
    for number in sorted({row[0] for row in booked ^ concluded}):
        yield f"{number}: the contracts are not what was booked."


class ListingFilters(django_filters.FilterSet):
    search = SearchFilter("point__name", "point__code", "point__eic", "operator__name")
    since = GasDayFilter("end", label=_("Gas days from"))
    until = GasDayFilter("start", label=_("Gas days to"))


class BookingFilters(ListingFilters):
    search = SearchFilter("point__name", "point__code", "operator__name", "organisation__name")
    show = django_filters.ChoiceFilter(
        label=_("Show"), choices=[("booked", _("Booked"))], empty_label=_("All"), method="made"
    )

    def made(self, found: QuerySet[Booking], name: str, value: str) -> QuerySet[Booking]:
        return found.filter(booked_at__isnull=False)
