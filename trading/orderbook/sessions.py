"""Planning, opening and ending sessions. A venue has one unfinished session at a time."""

import logging
from collections.abc import Iterator
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral import credit
from participants.ledger import operations as ledger
from participants.organisations.models import Organisation
from portal import locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict
from portal.jobs import outbox
from portal.money import ZERO
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import required_text
from trading.mechanisms import products
from trading.orderbook import timetable
from trading.orderbook.models import Order, OrderBook, Signature, TradingSession, Venue

logger = logging.getLogger(__name__)
Status = TradingSession.Status


def lock_timetable(market_id: int) -> None:
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"timetable:{market_id}"))


def advance() -> None:
    """A duty of the clock: open and close what is due, and plan each venue's next session."""
    now = time.now()
    unfinished = TradingSession.objects.filter(
        venue=OuterRef("pk"), status__in=TradingSession.UNFINISHED
    )
    due = unfinished.filter(Q(closes_at__lte=now) | Q(status=Status.SCHEDULED, opens_at__lte=now))
    waiting = Venue.objects.filter(Exists(due) | (~Exists(unfinished) & Q(is_running=True)))
    for market_id in waiting.values_list("market", flat=True):
        try:
            with transaction.atomic():
                lock_timetable(market_id)
                follow_timetable(Venue.objects.select_related("market").get(market=market_id))
        except Exception:  # one market must not hold up the others
            logger.exception("The sessions of market %s could not move on", market_id)


def follow_timetable(venue: Venue) -> None:
    """The caller has the timetable's lock."""
    session, now = _unfinished(venue), time.now()
    if session and session.closes_at <= now:
        _end(session, Status.CLOSED)
        session = None
    session = session or _schedule(venue, now)
    if session and session.status == Status.SCHEDULED and session.opens_at <= now:
        session.status = Status.OPEN
        session.save(update_fields=["status"])
        audit.record(None, "trading_session.opened", session.code)


def plan_again(venue: Venue) -> None:
    """Replace the next session if it has not opened and no longer fits the timetable."""
    if session := _unfinished(venue):
        _lock_books(session)
        now = time.now()
        if now < session.opens_at and _plan_of(session) != next(upcoming(venue, now), None):
            _end(session, Status.CANCELLED)
            _tell_signatories(session, _("The timetable has changed. Sign for the new session."))
    follow_timetable(venue)


@transaction.atomic
def end_session(*, actor: Actor, session: TradingSession, reason: str) -> TradingSession:
    """Close an open session now, or call off a scheduled one. Its trades stand."""
    actor.require(Permission.MANAGE_AUCTIONS)
    reason = required_text(reason, field="reason")
    lock_timetable(session.venue.market_id)
    _lock_books(session)
    session = TradingSession.objects.select_related("venue__market").get(pk=session.pk)
    now = time.now()
    if session.has_ended(now):
        raise Conflict(_("This session has already ended."), code="session_closed")
    session.reason = reason
    if was_open := session.is_open(now):
        session.closes_at = now
    _end(session, Status.CLOSED if was_open else Status.CANCELLED, actor)
    _tell_signatories(session, reason)
    follow_timetable(session.venue)
    return session


def upcoming(venue: Venue, now: datetime) -> Iterator[timetable.Plan]:
    """What follows the sessions that have opened, and those that the platform called off."""
    spent = Q(status__in=[Status.OPEN, Status.CLOSED]) | ~Q(reason="")
    last = venue.sessions.filter(spent).order_by("trading_date").last()
    return timetable.plans(venue, now, after=last.trading_date if last else None)


def _unfinished(venue: Venue) -> TradingSession | None:
    return venue.sessions.filter(status__in=TradingSession.UNFINISHED).first()


def _plan_of(session: TradingSession) -> tuple[object, ...]:
    listed = list(session.books.values_list("delivery_date", "profile"))
    return session.trading_date, session.opens_at, session.closes_at, listed


def _schedule(venue: Venue, now: datetime) -> TradingSession | None:
    if (plan := next(upcoming(venue, now), None)) is None:
        return None
    session = TradingSession.objects.create(
        venue=venue,
        trading_date=plan.trading_date,
        opens_at=plan.opens_at,
        closes_at=plan.closes_at,
    )
    OrderBook.objects.bulk_create(
        OrderBook(
            session=session,
            profile=profile,
            delivery_date=day,
            hours=products.hours(profile, day),
            reference=f"{profile.upper()}-{day:%Y%m%d}-S{session.pk}",
        )
        for day, profile in plan.products
    )
    return session


def _lock_books(session: TradingSession) -> None:
    locks.acquire(locks.Space.ORDER_BOOK, *session.books.values_list("pk", flat=True))


@scopes_disabled()
def _end(session: TradingSession, status: str, actor: Actor | None = None) -> None:
    _lock_books(session)
    resting = Order.objects.filter(book__session=session, status=Order.Status.OPEN)
    ledger.lock_accounts(*resting.values_list("organisation", flat=True).distinct())
    resting.update(status=Order.Status.EXPIRED, held=ZERO, ended_at=session.closes_at)
    credit.release(*session.books.values_list("reference", flat=True))
    session.status = status
    session.save()
    details = {"reason": session.reason} if session.reason else {}
    audit.record(actor, f"trading_session.{status}", session.code, details=details)
    if status == Status.CLOSED:
        outbox.publish("trading_session.closed", session_id=session.pk)


@scopes_disabled()
def _tell_signatories(session: TradingSession, reason: str) -> None:
    signed = Signature.objects.filter(session=session).values("organisation")
    if session.status == Status.CLOSED:
        subject = _("Trading session closed early: %s") % session
        body = _("Your open orders have expired, and your trades stand. The reason: %s") % reason
    else:
        subject, body = _("Trading session cancelled: %s") % session, reason
    for organisation in Organisation.objects.filter(pk__in=signed):
        notices.send(
            organisation,
            key=f"trading-session-ended:{session.pk}",
            topic=Topic.OPERATIONAL,
            subject=subject,
            body=body,
            link=session.get_absolute_url(),
        )
