"""Gate opening: pre-bids meet the offer and the credit limit (CH-IT Art. 28.3)."""

from collections.abc import Sequence
from datetime import datetime

from django.utils.translation import gettext as _

from auctions.bidding import operations, queries
from auctions.bidding.models import BidSet, Channel
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms import explicit
from participants.ledger.operations import lock_accounts
from portal.audit import operations as audit
from portal.notices import operations as notices
from portal.notices.models import Topic


def check_pre_bids(auctions: Sequence[Auction], now: datetime) -> None:
    sets = queries.counting_sets(auctions)
    lock_accounts(*(bid_set.organisation_id for bid_set in sets))
    for bid_set in sets:
        if bid_set.channel != Channel.DEFAULT:  # those are checked as they are placed
            _check(bid_set, now)


def warn_of_lower_offer(*, auction_id: int) -> None:
    """An offer that changes while the gate is open trims no set yet: it may change again."""
    auction = Auction.objects.get(pk=auction_id)
    if auction.status != Status.ACTIVE:
        return
    for bid_set in queries.counting_sets([auction]):
        if explicit.over_offer(bid_set.bids, auction.offered):
            notices.send(
                bid_set.organisation,
                key=f"lower-offer:{auction.code}:{auction.specification_version}",
                topic=Topic.OPERATIONAL,
                subject=_("Look at your bids in %s") % auction.code,
                body=_(
                    "The offered capacity has changed, and your bids now exceed it. Unless you "
                    "change them, those of lowest value are rejected at gate closure (Art. 28.3)."
                ),
                link=auction.get_absolute_url(),
            )


def _check(bid_set: BidSet, now: datetime) -> None:
    auction, organisation = bid_set.auction, bid_set.organisation
    # A clock that is late still acts as of the opening.
    as_of = now if now < auction.closes_at else auction.opens_at
    findings = []
    if excess := explicit.over_offer(bid_set.bids, auction.offered):
        kept = [bid for index, bid in enumerate(bid_set.bids) if index not in excess]
        trimmed, assessment = operations.register(
            organisation, auction, kept, as_of, Channel.OPENING
        )
        audit.record(
            None,
            "bids.trimmed",
            auction.code,
            organisation=organisation,
            details={"receipt": trimmed.receipt},
            private_until=auction.closes_at,
        )
        findings.append(
            _("They exceeded the offered capacity, so those of lowest value were rejected.")
        )
    else:
        assessment = operations.assess(organisation, auction, bid_set.bids)
        operations.hold_credit(organisation, auction, assessment)
    if assessment.exceeds_limit:
        findings.append(_("They exceed your credit limit. Lower them or add collateral."))
    if findings:
        notices.send(
            organisation,
            key=f"pre-bids:{auction.code}",
            topic=Topic.OPERATIONAL,
            subject=_("Look at your bids in %s") % auction.code,
            body=" ".join([_("The gate has opened, and your pre-bids were checked."), *findings]),
            link=auction.get_absolute_url(),
        )
