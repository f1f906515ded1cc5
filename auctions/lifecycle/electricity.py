"""The course of an electricity auction: one round, with no pause or postponement (Art. 34.6)."""

from datetime import timedelta

from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move

MECHANISM = "explicit"
# For a shadow auction that is launched after delivery has started, where the market allows that.
_LATE_CONFIRMATION = timedelta(hours=1)


def first_move(auction: Auction) -> Move:
    """Where an auction waits before its gate opens."""
    if not auction.has_offer:
        return Move(Status.SETTING, auction.offer_due_at)
    return Move(Status.SET, auction.closes_at if auction.is_shadow else auction.opens_at)


def next_move(auction: Auction) -> Move:
    match auction.status:
        case Status.SETTING:
            reason = _("No offered capacity was published by the deadline (Art. 27.1).")
            return Move(Status.CANCELLED, reason=reason)
        case Status.SET if auction.is_shadow:
            in_time = auction.closes_at < auction.period_start
            late = auction.closes_at + _LATE_CONFIRMATION
            return Move(Status.APPROVAL, auction.period_start if in_time else late)
        case Status.SET:
            return Move(Status.ACTIVE, auction.closes_at)
        case Status.APPROVAL:
            return Move(Status.CANCELLED, reason=_("The shadow auction was not confirmed in time."))
        case _:
            return Move(Status.CLOSED)
