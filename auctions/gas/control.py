"""The platform's hand on a gas auction: start, pause, resume and close."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas import course
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move
from participants.organisations.models import Membership
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict
from portal.messages.operations import announce
from portal.validation import required_text

ALLOWED_IN = {
    "start": (Status.SET, Status.PENDING, Status.PITSTOP),
    "pause": (Status.ACTIVE,),
    "resume": (Status.PAUSED,),
    "close": (Status.ACTIVE, Status.PAUSED),
}


def possible(auction: Auction, now: datetime) -> list[str]:
    """Nothing is, once the clock's own step is due: a gate that has shut stays shut."""
    if auction.next_transition_at is None or auction.next_transition_at <= now:
        return []
    if (bundle := auction.gas.remainder_of) and bundle.status == Status.SET:
        return []  # its offer can still change with the bundle's
    return [action for action, statuses in ALLOWED_IN.items() if auction.status in statuses]


def require_possible(auction: Auction, action: str, now: datetime) -> None:
    if action not in possible(auction, now):
        message = _("That is not possible now. The auction's status: %s.")
        raise Conflict(message % auction.get_status_display(), code="wrong_status")


@transaction.atomic
def intervene(*, actor: Membership, auction: Auction, action: str, reason: str) -> Auction:
    """Take one of the actions in `ALLOWED_IN`, and publish why. `auction` is refreshed.

    Auctions that must move together with it take the same action.
    """
    actor.require(Permission.MANAGE_AUCTIONS)
    reason = required_text(reason, field="reason")
    ids = transitions.tied_ids([auction])
    locks.acquire(locks.Space.AUCTION, *ids)
    auction.refresh_from_db()
    now = time.now()
    require_possible(auction, action, now)
    tied = Auction.objects.filter(pk__in=ids - {auction.pk}, status__in=ALLOWED_IN[action])
    auctions = [auction, *tied.order_by("pk")]
    for each in auctions:
        title = _ACTIONS[action](each, now, actor) % ", ".join(one.code for one in auctions)
        audit.record(actor, f"auction.{action}_by_hand", each.code, details={"reason": reason})
    if action == "close":
        transitions.enter(course.end_rounds(auctions, now), now, actor=actor)
    lines = [_("Reason: %s") % reason]
    if auction.status == Status.ACTIVE:
        lines.append(_("The round closes on %s.") % formats.when(auction.closes_at, auction.zone))
    announce(
        key=f"{action}:{auction.code}:{auction.round}:{now.isoformat()}",
        title=title[:200],
        body="\n\n".join(lines),
        link=auction.get_absolute_url(),
        mail_members=not auction.is_practice,
    )
    return auction


def _start(auction: Auction, now: datetime, actor: Membership) -> str:
    """The round opens early, and closes when it would have."""
    gas = auction.gas
    if auction.status == Status.PITSTOP:
        due = auction.next_transition_at or now
        course.open_next_round(auction, due)
    else:
        gas.starts_at, gas.second_deadline = now, min(gas.second_deadline, now)
        gas.save(update_fields=["starts_at", "second_deadline"])
    if auction.status == Status.SET:
        transitions.enter({auction: Move(Status.PENDING, now)}, now, actor=actor)
    auction.opens_at = now
    transitions.enter({auction: course.running(auction)}, now, actor=actor)
    return _("Auction %s has opened early")


def _pause(auction: Auction, now: datetime, actor: Membership) -> str:
    _set_paused(auction, now)
    transitions.enter({auction: Move(Status.PAUSED, auction.gas.void_at)}, now, actor=actor)
    return _("Auction %s is paused")


def _resume(auction: Auction, now: datetime, actor: Membership) -> str:
    """The round gets back the time that it had left, up to the instant at which it turns void."""
    lost = now - (auction.gas.paused_at or now)
    auction.closes_at = min(auction.closes_at + lost, auction.gas.void_at)
    auction.status, auction.next_transition_at = Status.ACTIVE, auction.closes_at
    auction.save(update_fields=["status", "closes_at", "next_transition_at"])
    _set_paused(auction, None)
    return _("Auction %s has resumed")


def _close(auction: Auction, now: datetime, actor: Membership) -> str:
    auction.closes_at = max(now, auction.opens_at + timedelta(microseconds=1))
    _set_paused(auction, None)
    return _("The platform has ended the round of auction %s")


def _set_paused(auction: Auction, instant: datetime | None) -> None:
    auction.gas.paused_at = instant
    auction.gas.save(update_fields=["paused_at"])


_ACTIONS: dict[str, Callable[[Auction, datetime, Membership], str]] = {
    "start": _start,
    "pause": _pause,
    "resume": _resume,
    "close": _close,
}
