from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.lifecycle import electricity, transitions
from auctions.lifecycle.models import ONE_OFF, Auction, Horizon, Specification, Status
from auctions.lifecycle.specification import slot_count, specification_faults
from auctions.network.models import Border
from auctions.network.operations import require_seller
from participants.organisations.models import Membership, Organisation
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from portal.validation import required_text

MAX_CANCELLED_AT_ONCE = 200
_NAME_WIDTH = 19


@transaction.atomic
def create_auction(
    *,
    actor: Membership,
    border: Border,
    period_start: datetime,
    period_end: datetime,
    opens_at: datetime,
    closes_at: datetime,
    offered: Sequence[int] | None,
    notes: str = "",
    is_practice: bool = False,
    horizon: str = Horizon.INTRADAY,
    is_base: bool = False,
) -> Auction:
    """Create an auction and publish its specification (CH-IT Art. 27).

    A base product has one slot for its whole period. Without `offered`, the offer follows later.
    """
    require_seller(actor, border)
    product = "BASE" if is_base else ONE_OFF if horizon == Horizon.INTRADAY else horizon.upper()
    auction = schedule(
        actor=actor,
        seller=actor.organisation,
        border=border,
        offered=offered,
        horizon=horizon,
        product="PRACTICE" if is_practice else product,
        is_base=is_base,
        is_practice=is_practice,
        notes=notes.strip(),
        period_start=period_start,
        period_end=period_end,
        opens_at=opens_at,
        closes_at=closes_at,
    )
    transitions.open_if_due(auction)
    return auction


def schedule(
    *,
    actor: Membership | None,
    seller: Organisation,
    border: Border,
    offered: Sequence[int] | None,
    **terms: Any,
) -> Auction:
    """Save a new auction under its market's rules. The caller has checked who sells."""
    market, now = border.market, time.now()
    auction = Auction(
        market=market,
        border=border,
        seller=seller,
        slot_minutes=market.slot_minutes,
        offered=list(offered or ()),
        specification_version=int(offered is not None),
        bids_per_slot=market.bids_per_slot,
        distinct_prices=market.distinct_prices,
        obligation_order=market.obligation_order,
        published_at=now,
        **terms,
    )
    auction.results_due_at = auction.closes_at + timedelta(minutes=market.results_minutes)
    auction.notice_minutes = 0 if auction.is_shadow else market.notice_minutes
    if auction.is_base:
        auction.slot_minutes = max(slot_count(auction.period_start, auction.period_end, 1), 1)
    refuse_faults(specification_faults(auction, now))
    if not auction.has_offer:
        auction.offered = [0] * len(auction.slots)
    auction.status, auction.next_transition_at, _reason = electricity.first_move(auction)
    auction.code = _next_code(auction)
    auction.save()
    if auction.has_offer:
        Specification.objects.create(
            auction=auction, version=1, offered=auction.offered, published_at=now
        )
    audit.record(actor, "auction.created", auction.code, organisation=seller, at=now)
    return auction


def _next_code(auction: Auction) -> str:
    """JAO's pattern: border, horizon and product in 19 characters, first day, running number."""
    name = f"{auction.border.code}-{auction.product_key}-".ljust(_NAME_WIDTH, "-")
    prefix = f"{name}{auction.period_start.astimezone(auction.zone):%y%m%d}-"
    locks.acquire(locks.Space.NUMBERING, locks.id_of(prefix))
    return f"{prefix}{Auction.objects.filter(code__startswith=prefix).count() + 1:02}"


def cancel(*, actor: Membership, auction: Auction, reason: str) -> Auction:
    """Void an auction's bids and any results, and tell everybody why (Art. 34)."""
    cancel_all(actor=actor, auctions=[auction], reason=reason)
    auction.refresh_from_db()
    return auction


@transaction.atomic
def cancel_all(*, actor: Membership, auctions: Sequence[Auction], reason: str) -> list[Auction]:
    """Cancel all of them under one announcement, or none."""
    for auction in auctions:
        require_canceller(actor, auction)
    reason = required_text(reason, field="reason")
    if not 1 <= len(auctions) <= MAX_CANCELLED_AT_ONCE:
        raise Invalid.at("auctions", _("Choose from 1 to %d auctions.") % MAX_CANCELLED_AT_ONCE)
    ids = [auction.pk for auction in auctions]
    locks.acquire(locks.Space.AUCTION, *ids)
    current = list(Auction.objects.filter(pk__in=ids).select_related("market", "border"))
    for auction in current:
        require_cancellable(auction)
    move = transitions.Move(Status.CANCELLED, reason=reason)
    transitions.enter(dict.fromkeys(current, move), time.now(), actor=actor)
    return current


def require_platform_or_seller(actor: Membership) -> None:
    if not actor.can(Permission.MANAGE_AUCTIONS):
        actor.require(Permission.SELL)


def require_canceller(actor: Membership, auction: Auction) -> None:
    """The platform may cancel anywhere, and an operator on its borders or where it sells gas."""
    if actor.can(Permission.MANAGE_AUCTIONS):
        return
    if not auction.is_gas:
        require_seller(actor, auction.border)
        return
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if actor.organisation not in auction.gas.operators:
        raise Forbidden(_("You sell nothing in %s.") % auction, code="not_your_auction")


def require_cancellable(auction: Auction) -> None:
    if auction.is_cancelled:
        raise Conflict(_("%s is already cancelled.") % auction, code="already_cancelled")
    if auction.is_gas and auction.status in (Status.APPROVAL, Status.REJECTED):
        message = _("Bidding in %s is over, and only its operators together decide (Art. 21.ii).")
        raise Conflict(message % auction, code="already_closed")
    if auction.is_closed and (auction.is_gas or not auction.market.allows_late_cancellation):
        message = _("%s has closed, and its market allows no cancellation after that.")
        raise Conflict(message % auction, code="already_closed")


@transaction.atomic
def retry(*, actor: Membership, auction: Auction) -> None:
    """Hand an auction that was set aside back to the clock."""
    actor.require(Permission.MANAGE_AUCTIONS)
    set_aside = Auction.objects.filter(pk__in=transitions.tied_ids([auction]))
    set_aside = set_aside.filter(set_aside_at__isnull=False)
    if not set_aside.update(set_aside_at=None, fault=""):
        raise Conflict(_("This auction is not set aside."), code="not_set_aside")
    audit.record(actor, "auction.retried", auction.code)
