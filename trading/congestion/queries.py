from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.mechanisms import buy_back as mechanism
from auctions.rights import ledger, timeline
from portal.access import Actor
from portal.web.lists import choice_filter
from portal.web.work import WorkItem
from trading.congestion.models import Award, BuyBack, BuyBackBid, Surrender
from trading.secondary import capacity
from trading.secondary.models import Status
from trading.secondary.queries import BlockFilters, undecided


def surrenders() -> QuerySet[Surrender]:
    return Surrender.objects.select_related("point", "organisation", "deal").order_by("-pk")


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for each in undecided(surrenders(), actor):
        title = f"{each.number}: {each.summary}"
        yield WorkItem(
            str(_("Surrender")), title, each.start, each.get_absolute_url(), "RBP Art. 16.iv"
        )


def buy_backs() -> QuerySet[BuyBack]:
    return BuyBack.objects.select_related("point", "operator").order_by("-pk")


@scopes_disabled()
def standing_bids(buy_back: BuyBack) -> list[BuyBackBid]:
    """Everybody's, earliest first. A change counts as a new bid."""
    versions = BuyBackBid.objects.filter(buy_back=buy_back).order_by("organisation", "-pk")
    last = versions.distinct("organisation")
    return sorted((bid for bid in last if bid.quantity), key=lambda bid: bid.pk)


def as_bids(bids: list[BuyBackBid]) -> list[mechanism.Bid]:
    return [mechanism.Bid(str(bid.organisation_id), bid.quantity, bid.premium) for bid in bids]


def own_bid(buy_back: BuyBack, organisation_id: int) -> BuyBackBid | None:
    versions = BuyBackBid.objects.filter(buy_back=buy_back, organisation=organisation_id)
    last = versions.order_by("pk").last()
    return last if last and last.quantity else None


@scopes_disabled()
def holders(buy_back: BuyBack) -> list[int]:
    """Those who hold some of the capacity throughout its period."""
    period = buy_back.start, buy_back.end
    rows = ledger.rows_at(buy_back.place_key, *period).filter(grade=buy_back.grade)
    return [
        holder
        for holder, runs in ledger.runs_by_holder(rows).items()
        if all(run.quantity for run in timeline.total(runs, *period))
    ]


def is_invited(buy_back: BuyBack, organisation_id: int) -> bool:
    return organisation_id in (buy_back.invited or holders(buy_back))


def takes_part(buy_back: BuyBack, actor: Actor | None) -> bool:
    """Who may see the order book (Art. 17.vii)."""
    return bool(
        actor
        and (
            actor.organisation_id == buy_back.operator_id
            or is_invited(buy_back, actor.organisation_id)
            or own_bid(buy_back, actor.organisation_id)
        )
    )


@scopes_disabled()
def free(buy_back: BuyBack, organisation_id: int) -> int:
    """The most that the company can offer, counting its standing bid as free."""
    return capacity.free(organisation_id, buy_back, apart_from=buy_back.number)


class BookLine(NamedTuple):
    premium: Decimal
    price: Decimal
    quantity: int
    accepted: int  # if the auction closed now
    is_own: bool


def order_book(buy_back: BuyBack, viewer: Actor) -> list[BookLine]:
    """In rank order, with no names."""
    bids = standing_bids(buy_back)
    outcomes = mechanism.clear(buy_back.quantity, as_bids(bids)).bids
    lines = [
        BookLine(
            bid.premium,
            buy_back.reserve_price + bid.premium,
            bid.quantity,
            outcome.allocated,
            bid.organisation_id == viewer.organisation_id,
        )
        for bid, outcome in zip(bids, outcomes, strict=True)
    ]
    return sorted(lines, key=lambda line: line.premium)


def awards(buy_back: BuyBack) -> QuerySet[Award]:
    found = Award.objects.filter(buy_back=buy_back).select_related("organisation")
    return found.order_by("price", "pk")


class SurrenderFilters(BlockFilters):
    status = choice_filter(
        "status", _("Status"), [c for c in Status.choices if c[0] not in ("offered", "declined")]
    )


class BuyBackFilters(BlockFilters):
    status = choice_filter("status", _("Status"), BuyBack.Status.choices)
