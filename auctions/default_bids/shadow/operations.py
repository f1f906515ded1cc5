from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.bidding.queries import counting_sets
from auctions.default_bids import placing
from auctions.lifecycle import electricity, transitions
from auctions.lifecycle.models import SHADOW, Auction, Horizon, Status
from auctions.lifecycle.operations import schedule
from auctions.lifecycle.queries import under_way
from auctions.network.models import Border
from auctions.network.operations import require_seller
from auctions.network.queries import operated_by
from auctions.results.clearing import Cleared
from auctions.results.closing import clear_now
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from portal import formats, locks, time
from portal.errors import Conflict, Invalid
from portal.messages.operations import announce
from portal.notices import operations as notices
from portal.notices.models import Topic


@transaction.atomic
def announce_shadow_auction(
    *,
    actor: Membership,
    border: Border,
    period_start: datetime,
    period_end: datetime,
    launches_at: datetime,
    offered: Sequence[int],
    notes: str = "",
) -> Auction:
    """Publish it and warn the participants. The clock launches it, unless `launch` is earlier."""
    require_seller(actor, border)
    if not border.market.allows_shadow_auctions:
        message = _("The market %s has no shadow auctions.") % border.market
        raise Conflict(message, code="no_shadow_auctions")
    now = time.now()
    if launches_at <= now:
        raise Invalid.at("launches_at", _("The launch must be in the future."), code="in_the_past")
    if launches_at >= period_start and not border.market.allows_past_delivery:
        message = _("The launch must be before delivery starts.")
        raise Invalid.at("launches_at", message, code="after_delivery")
    auction = schedule(
        actor=actor,
        seller=actor.organisation,
        border=border,
        offered=offered,
        horizon=Horizon.DAILY,
        product=SHADOW,
        is_shadow=True,
        notes=notes.strip(),
        period_start=period_start,
        period_end=period_end,
        opens_at=now,
        closes_at=launches_at,
    )
    _warn(auction, now)
    return auction


@scopes_disabled()  # each participant is told of its own default bids, and the operator of none
def _warn(auction: Auction, now: datetime) -> None:
    title = _("Shadow auction %s is announced") % auction.code
    body = _(
        "It sells %(border)s for %(period)s, and takes default bids only. They are frozen at its "
        "launch, on %(launch)s at the latest."
    ) % {
        "border": auction.border,
        "period": auction.period_label,
        "launch": formats.when(auction.closes_at, auction.zone),
    }
    announce(key=f"shadow:{auction.code}", title=title, body=body, link=auction.get_absolute_url())
    ready = placing.due_in(auction, now)
    missing = _("You have no default bids for it. Set some before the launch to take part.")
    for member in network_users().filter(status=Organisation.Status.APPROVED):
        notices.send(
            member,
            key=f"shadow:{auction.code}",
            topic=Topic.OPERATIONAL,
            subject=title,
            body=f"{body} {_('Your default bids will take part.') if member in ready else missing}",
            link=auction.get_absolute_url(),
        )


@transaction.atomic
def launch(*, actor: Membership, auction: Auction) -> Auction:
    """Freeze the default bids now, ahead of the announced time."""
    now = _take(actor, auction, Status.SET, _("Only a scheduled shadow auction can be launched."))
    earliest = auction.opens_at + timedelta(microseconds=1)
    auction.closes_at = min(auction.closes_at, max(now, earliest))
    auction.save(update_fields=["closes_at"])
    transitions.enter({auction: electricity.next_move(auction)}, now, actor=actor)
    return auction


def pool_of(actor: Membership, auction: Auction) -> list[Auction]:
    """The operator's shadow auctions that were launched at this one's instant, itself included."""
    alike = under_way().filter(
        is_shadow=True,
        status=Status.APPROVAL,
        closes_at=auction.closes_at,
        next_transition_at__gt=time.now(),
        market__currency=auction.currency,
        border__in=operated_by(actor.organisation),
    )
    return sorted([auction, *alike.exclude(pk=auction.pk)], key=lambda each: each.pk)


@transaction.atomic
def confirm(*, actor: Membership, auction: Auction) -> Auction:
    """Make it count: only now come results, rights and charges, under the credit of this moment.

    Its pool is confirmed with it. One by one, the first would lose bids to the others' holds.
    """
    require_seller(actor, auction.border)
    locked = {each.pk for each in pool_of(actor, auction)}
    locks.acquire(locks.Space.AUCTION, *locked)
    refusal = _("Only a launched shadow auction can be confirmed, and only until it lapses.")
    now = _take(actor, auction, Status.APPROVAL, refusal)
    if auction.next_transition_at and now >= auction.next_transition_at:
        raise Conflict(refusal, code="wrong_status")
    pool = [each for each in pool_of(actor, auction) if each.pk in locked]
    transitions.enter(dict.fromkeys(pool, transitions.Move(Status.CLOSED)), now, actor=actor)
    return auction


def provisional(*, actor: Membership, auction: Auction) -> Cleared:
    """What confirming would publish now. Callers show its public part only."""
    require_seller(actor, auction.border)
    if auction.status != Status.APPROVAL:
        raise Conflict(_("This auction does not await confirmation."), code="wrong_status")
    pool = pool_of(actor, auction)
    with scopes_disabled():
        return clear_now(pool, counting_sets(pool), time.now())[pool.index(auction)]


def _take(actor: Membership, auction: Auction, status: Status, refusal: str) -> datetime:
    require_seller(actor, auction.border)
    locks.acquire(locks.Space.AUCTION, auction.pk)
    auction.refresh_from_db()
    if not auction.is_shadow or auction.status != status:
        raise Conflict(refusal, code="wrong_status")
    return time.now()
