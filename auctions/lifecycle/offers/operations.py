from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.lifecycle import electricity, queries, transitions
from auctions.lifecycle.models import Auction, Specification, Status
from auctions.lifecycle.offers.capacity import Figures, draft
from auctions.lifecycle.specification import MAX_NOTES
from auctions.network.operations import require_seller
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats, locks, time
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs import outbox
from portal.notices import operations as notices
from portal.notices.models import Topic


def check_offer(*, actor: Membership, auction: Auction, figures: Figures) -> Specification:
    """What `publish_offer` would publish. Nothing is saved."""
    require_seller(actor, auction.border)
    now = time.now()
    require_offer_open(auction, now)
    return draft(auction, figures, now)


@transaction.atomic
def publish_offer(
    *,
    actor: Membership,
    auction: Auction,
    figures: Figures,
    note: str = "",
    source: str = Specification.Source.ENTERED,
) -> Specification:
    """Publish the next version of the specification. A gate that waited for it opens."""
    require_seller(actor, auction.border)
    if len(note) > MAX_NOTES:
        raise Invalid.at("note", _("Use at most %d characters.") % MAX_NOTES)
    locks.acquire(locks.Space.AUCTION, auction.pk)
    auction.refresh_from_db()
    specification = check_offer(actor=actor, auction=auction, figures=figures)
    specification.source, specification.note = source, note.strip()
    publish(specification, actor=actor)
    transitions.open_if_due(auction)
    return specification


def require_offer_open(auction: Auction, now: datetime) -> None:
    if auction.is_cancelled:
        raise Conflict(_("This auction is cancelled."), code="cancelled")
    if not auction.takes_offer(now):
        message = _("The offer has been final since %s (Art. 27.1).")
        deadline = formats.when(auction.offer_due_at, auction.zone)
        raise Conflict(message % deadline, code="offer_final")


def publish(specification: Specification, *, actor: Membership | None = None) -> None:
    """Save a drafted version. The caller holds its auction's lock."""
    auction, now = specification.auction, specification.published_at
    specification.save()
    auction.offered, auction.published_at = specification.offered, now
    auction.specification_version = specification.version
    auction.save(update_fields=["offered", "published_at", "specification_version"])
    audit.record(
        actor,
        "auction.offer_published",
        auction.code,
        organisation=auction.seller,
        details={"version": specification.version, "source": specification.source},
        at=now,
    )
    if auction.status == Status.SETTING:
        transitions.enter({auction: electricity.first_move(auction)}, now, actor=actor)
    elif auction.status == Status.ACTIVE:
        outbox.publish("auction.offer_revised", auction_id=auction.pk)


def recompute(auctions: Sequence[Auction], now: datetime) -> None:
    """As a gate opens, bring a computed offer up to date with the schedules made since."""
    for auction in auctions:
        standing = queries.specifications(auction).first()
        if standing and standing.ntc:
            fresh = draft(auction, Figures.of(standing), now)
            if fresh.offered != standing.offered:
                fresh.source, fresh.note = standing.source, _("Computed again at gate opening.")
                publish(fresh)


def alert_missing() -> None:
    """Warn the seller and the platform of a gate that cannot open. A duty of the clock."""
    now = time.now()
    for auction in queries.awaiting_offer(now).select_related("seller"):
        lead = timedelta(minutes=auction.market.offer_alert_minutes)
        if now < min(auction.opens_at, auction.offer_due_at) - lead:
            continue
        body = _(
            "Its gate is due to open on %(opens)s, and stays shut until there is an offer. "
            "Without one by %(due)s, the auction is cancelled (Art. 27.1)."
        ) % {
            "opens": formats.when(auction.opens_at, auction.zone),
            "due": formats.when(auction.offer_due_at, auction.zone),
        }
        links = {
            auction.seller: reverse("auction-offer", args=[auction.code]),
            platform(): auction.get_absolute_url(),
        }
        for organisation, link in links.items():
            notices.send(
                organisation,
                key=f"missing-offer:{auction.code}",
                topic=Topic.OPERATIONAL,
                subject=_("%s has no offered capacity yet") % auction.code,
                body=body,
                link=link,
            )
