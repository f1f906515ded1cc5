from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.specification import specification_faults
from auctions.network.models import Border
from auctions.network.operations import require_seller
from participants.organisations.models import Membership
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, refuse_faults


@transaction.atomic
def create_auction(
    *,
    actor: Membership,
    border: Border,
    period_start: datetime,
    period_end: datetime,
    opens_at: datetime,
    closes_at: datetime,
    offered: Sequence[int],
    notes: str = "",
    is_practice: bool = False,
) -> Auction:
    """Create an auction and publish its specification (CH-IT Art. 27)."""
    require_seller(actor, border)
    market, now = border.market, time.now()
    auction = Auction(
        market=market,
        border=border,
        seller=actor.organisation,
        product="PRACTICE" if is_practice else "INTRADAY",
        is_practice=is_practice,
        notes=notes.strip(),
        period_start=period_start,
        period_end=period_end,
        slot_minutes=market.slot_minutes,
        offered=list(offered),
        bids_per_slot=market.bids_per_slot,
        distinct_prices=market.distinct_prices,
        obligation_order=market.obligation_order,
        status=Status.SET,
        published_at=now,
        opens_at=opens_at,
        closes_at=closes_at,
        results_due_at=closes_at + timedelta(minutes=market.results_minutes),
        next_transition_at=opens_at,
    )
    refuse_faults(specification_faults(auction, now))
    auction.code = _next_code(auction)
    auction.save()
    audit.record(actor, "auction.created", auction.code, at=now)
    transitions.open_if_due(auction)
    return auction


def _next_code(auction: Auction) -> str:
    """JAO's pattern: border, horizon and product in 19 characters, first day, running number."""
    name = f"{auction.border.code}-I-{auction.product}".ljust(19, "-")
    prefix = f"{name}{auction.period_start.astimezone(auction.zone):%y%m%d}-"
    locks.acquire(locks.Space.NUMBERING, locks.id_of(prefix))
    return f"{prefix}{Auction.objects.filter(code__startswith=prefix).count() + 1:02}"


@transaction.atomic
def retry(*, actor: Membership, auction: Auction) -> None:
    """Hand an auction that was set aside back to the clock."""
    actor.require(Permission.MANAGE_AUCTIONS)
    set_aside = Auction.objects.filter(pk=auction.pk, set_aside_at__isnull=False)
    if not set_aside.update(set_aside_at=None, fault=""):
        raise Conflict(_("This auction is not set aside."), code="not_set_aside")
    audit.record(actor, "auction.retried", auction.code)
