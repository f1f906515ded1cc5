"""Default bids become bids: at gate opening, or at a shadow auction's launch (Art. 30.2, 30.3)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.utils.translation import gettext as _

from auctions.bidding.models import Channel
from auctions.bidding.operations import register
from auctions.bidding.queries import bidder_ids
from auctions.default_bids import queries, slots
from auctions.default_bids.operations import lock_borders
from auctions.lifecycle.models import Auction
from auctions.lifecycle.queries import specifications
from auctions.mechanisms import explicit
from auctions.mechanisms.explicit import Bid
from participants.ledger.operations import lock_accounts
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Organisation
from portal.audit import operations as audit
from portal.errors import Refusal
from portal.notices import operations as notices
from portal.notices.models import Topic


def place(auctions: Sequence[Auction], now: datetime) -> None:
    lock_borders(auction.border.pk for auction in auctions)
    offers = {auction: due_in(auction, _frozen_at(auction)) for auction in auctions}
    holders = {organisation.pk for found in offers.values() for organisation in found}
    if not holders:
        return
    # The pre-bidders' accounts too: the next step needs them, and locks go in id order.
    lock_accounts(*holders, *bidder_ids(auctions))
    for auction, found in offers.items():
        pre_bidders = bidder_ids([auction])
        # A clock that is late still acts as of the opening.
        as_of = now if auction.is_shadow or now < auction.closes_at else _frozen_at(auction)
        for organisation, bids in found.items():
            if organisation.pk not in pre_bidders:
                _place(organisation, auction, bids, as_of)


def due_in(auction: Auction, at: datetime) -> dict[Organisation, list[Bid]]:
    """The bids that each organisation's default bids, as they stood then, make in the auction."""
    found: defaultdict[Organisation, list[Bid]] = defaultdict(list)
    for bid_set in queries.in_force(auction, at):
        found[bid_set.organisation] += slots.bids_for(bid_set, auction)
    return {organisation: bids for organisation, bids in found.items() if bids}


def _frozen_at(auction: Auction) -> datetime:
    if auction.is_shadow:
        return auction.closes_at
    # A gate that waited for its offer opened when that came.
    offered_at = specifications(auction).values_list("published_at", flat=True).last()
    return max(auction.opens_at, offered_at or auction.opens_at)


def _place(organisation: Organisation, auction: Auction, bids: list[Bid], now: datetime) -> None:
    try:
        require_eligible(organisation, auction.market, auction.border)
    except Refusal as refusal:
        if organisation.status != Organisation.Status.TERMINATED:
            subject = _("Your default bids were not placed in %s")
            _tell(organisation, auction, subject, [refusal.message])
        return
    allowed = slots.within_rules(bids, auction)
    excess = explicit.over_offer(allowed, auction.offered)
    kept = [bid for index, bid in enumerate(allowed) if index not in excess]
    bid_set, assessment = register(organisation, auction, kept, now, Channel.DEFAULT)
    audit.record(
        None,
        "bids.placed_by_default",
        auction.code,
        organisation=organisation,
        details={"receipt": bid_set.receipt},
        private_until=auction.closes_at,
    )
    findings = []
    if len(allowed) < len(bids):
        findings.append(_("Some broke the market's present bid rules, and were rejected."))
    if excess:
        findings.append(
            _("They exceeded the offered capacity, so those of lowest value were rejected.")
        )
    if assessment.exceeds_limit:
        findings.append(_("They exceed your credit limit, so some may be excluded (Art. 31)."))
    subject = _("Look at your bids in %s") if findings else _("Your default bids are placed in %s")
    receipt = _("Your default bids are registered with receipt %s.") % bid_set.receipt
    _tell(organisation, auction, subject, [receipt, *findings])


def _tell(organisation: Organisation, auction: Auction, subject: str, lines: list[str]) -> None:
    notices.send(
        organisation,
        key=f"default-bids:{auction.code}",
        topic=Topic.OPERATIONAL,
        subject=subject % auction.code,
        body=" ".join(lines),
        link=auction.get_absolute_url(),
    )
