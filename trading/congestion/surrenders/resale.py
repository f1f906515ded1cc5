"""Surrendered capacity in later auctions (Regulation (EC) 715/2009, Annex I, point 2.2.4).

It counts as sold only after all of the operators' own, and the earliest surrender goes first.
"""

from collections.abc import Iterable

from django.db.models import Sum
from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from auctions.lifecycle.models import Auction
from auctions.lifecycle.models import Status as Stage
from auctions.rights import timeline
from auctions.rights.models import Kind
from portal import time
from portal.audit import operations as audit
from portal.notices import operations as notices
from portal.notices.models import Topic
from trading.congestion.models import Reoffer, Surrender
from trading.secondary import capacity
from trading.secondary.booking import Booking
from trading.secondary.models import Status


@scopes_disabled()
def add_to_offer(auction: Auction, room: int) -> int:
    """What surrenders add to the operators' own offer, each time that it is published."""
    approved = Surrender.objects.filter(
        point=auction.point_id,
        grade=Grade.sold_in(auction.gas).key,
        status=Status.APPROVED,
        start__lte=auction.period_start,
        end__gte=auction.period_end,
    )
    if auction.is_practice or not approved.exists():
        return 0
    capacity.lock(auction.place.place_key)
    Reoffer.objects.filter(auction=auction).delete()
    added = 0
    for surrender in approved.order_by("pk"):
        taken = [each.taken for each in surrender.reoffers.select_related("auction")]
        busiest = timeline.total(taken, auction.period_start, auction.period_end)
        left = surrender.quantity - max(run.quantity for run in busiest)
        if units := min(left, room - added):
            Reoffer.objects.create(surrender=surrender, auction=auction, offered=units)
            added += units
    return added


def shares(auction: Auction, reoffers: list[Reoffer]) -> list[int]:
    """What an auction that has ended sold of each."""
    deals = Deal.objects.filter(
        reference=auction.code, place_key=auction.place.place_key, start=auction.period_start
    )
    # One that was cancelled as it was published never offered them.
    own = max(auction.offered[0] - sum(each.offered for each in reoffers), 0)
    left = max(deals.aggregate(sold=Sum("quantity", default=0))["sold"] - own, 0)
    sold = []
    for each in reoffers:
        sold.append(min(left, each.offered))
        left -= sold[-1]
    return sold


def booking(surrender: Surrender, reoffers: Iterable[Reoffer]) -> Booking:
    rows = Booking(surrender, surrender.get_absolute_url())
    for each in reoffers:
        if each.sold:
            run, holder = each.taken._replace(quantity=-each.sold), surrender.organisation_id
            rows.move(holder, run, Kind.SURRENDER, None)
            key = str(each.auction_id)
            rows.move_contract(holder, surrender.deal, run, what=_("Surrender"), key=key)
    return rows


def settle_due() -> None:
    """A duty of the clock. Not a step of closing, which must not wait for more accounts' locks."""
    final = [Stage.CLOSED, Stage.CANCELLED, Stage.REJECTED]
    ended = Reoffer.objects.filter(sold=None, auction__status__in=final)
    for auction in Auction.objects.filter(pk__in=ended.values("auction")):
        _settle(auction)


@atomic
def _settle(auction: Auction) -> None:
    capacity.lock(auction.place.place_key)
    waiting = Reoffer.objects.filter(auction=auction, sold=None)
    if not (reoffers := list(waiting.select_related("surrender", "auction"))):
        return
    holders = [each.surrender.organisation_id for each in reoffers]
    capacity.lock_for_booking(reoffers[0].surrender, *holders)
    for each, sold in zip(reoffers, shares(auction, reoffers), strict=True):
        each.sold = sold
        each.save()
        if sold:
            _release(each, sold)


def _release(reoffer: Reoffer, sold: int) -> None:
    surrender, code = reoffer.surrender, reoffer.auction.code
    booking(surrender, [reoffer]).post(time.now())
    run = reoffer.taken._replace(quantity=-sold)
    capacity.promise(surrender.organisation_id, surrender, run, deal=surrender.deal)
    audit.record(
        None,
        "surrender.resold",
        surrender.number,
        organisation=surrender.organisation,
        details={"auction": code, "quantity": sold},
    )
    body = _(
        "%(auction)s sold %(units)s of it. That has left the portfolio, and its fees are credited."
    )
    for party in (surrender.organisation, *surrender.operators):
        notices.send(
            party,
            key=f"{surrender.number}:{code}",
            topic=Topic.COMMERCIAL,
            subject=_("Capacity surrendered in %s is sold again") % surrender,
            body=body % {"auction": code, "units": surrender.units(sold)},
            link=surrender.get_absolute_url(),
        )
