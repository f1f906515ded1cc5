"""When a notice counts as received (CH-IT Art. 53.4 and 53.5)."""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from portal import formats, periods, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.queries import platform_calendar
from portal.notices import queries
from portal.notices.models import Delivery, Notice
from portal.validation import one_line, required_text
from portal.workdays import WorkingCalendar

MAX_AT_ONCE = 200

Listener = Callable[[Any, str], None]
_listeners: list[Listener] = []


def on_acknowledgement(listener: Listener) -> None:
    """It gets the actor and the notice's key, before any notice is locked."""
    _listeners.append(listener)


@transaction.atomic
def acknowledge(*, actor: Actor, ids: Collection[int]) -> list[Notice]:
    """Confirm that the organisation has these notices. A repeat keeps the first time."""
    actor.require(Permission.MANAGE_ORGANISATION)
    if not 0 < len(ids) <= MAX_AT_ONCE:
        raise Invalid.at("ids", _("Choose from 1 to %d notices.") % MAX_AT_ONCE)
    chosen = queries.notices(actor).filter(pk__in=ids).order_by("pk")
    if len(chosen) < len(set(ids)):
        raise Http404
    for notice in chosen:
        if not notice.with_receipt:
            message = _("Notice %d asks for no acknowledgement.") % notice.pk
            raise Conflict(message, code="not_acknowledgeable")
        for listener in _listeners:
            listener(actor, notice.key)
    acknowledge_keys(actor, [notice.key for notice in chosen])
    return list(chosen.all())


def acknowledge_keys(actor: Actor, keys: Collection[str]) -> None:
    """For an operation that has checked the actor, and takes the acknowledgement itself."""
    now, calendar = time.now(), platform_calendar()
    waiting = queries.to_acknowledge(actor).filter(key__in=keys)
    for notice in waiting.order_by("pk").select_for_update():
        notice.acknowledged_at, notice.acknowledged_by = now, actor.user.email
        notice.read_at = notice.read_at or now
        notice.received_at = _deemed_received(notice, calendar)
        notice.save()
        audit.record(actor, "notice.acknowledged", notice.subject, details={"notice": notice.pk})


@transaction.atomic
def record_delivery(
    *, actor: Actor, notice: Notice, delivery: str, delivered_at: datetime, proof: str
) -> Notice:
    """The notice has reached the member on paper. Recording it again corrects the record."""
    actor.require(Permission.MANAGE_MEMBERS)
    notice = queries.with_receipt().select_for_update(of=["self"]).get(pk=notice.pk)
    calendar = platform_calendar()
    earliest = notice.created_at.replace(second=0, microsecond=0)
    if delivery == Delivery.POST:  # only its day counts
        earliest = periods.day_bounds(earliest.astimezone(calendar.zone).date(), calendar.zone)[0]
    if not earliest <= delivered_at <= time.now():
        message = _("Give a time from that of the notice, %s, until now.")
        raise Invalid.at("delivered_at", message % formats.when(notice.created_at))
    notice.delivery, notice.delivered_at = Delivery(delivery), delivered_at
    notice.delivery_proof = one_line(required_text(proof, field="proof", limit=200))
    notice.received_at = _deemed_received(notice, calendar)
    notice.save()
    details = {"delivery": delivery, "delivered_at": delivered_at, "proof": notice.delivery_proof}
    audit.record(
        actor,
        "notice.delivered",
        notice.subject,
        organisation=notice.organisation,
        details={"notice": notice.pk, **details},
    )
    return notice


def _deemed_received(notice: Notice, calendar: WorkingCalendar) -> datetime:
    """The earliest that its acknowledgement or its letter proves."""
    # 53.4(c): when it was delivered, and not when it was acknowledged.
    proven = [notice.created_at] if notice.acknowledged_at else []
    if notice.delivered_at and notice.delivery == Delivery.POST:
        day_after = notice.delivered_at.astimezone(calendar.zone).date() + periods.DAY
        proven.append(periods.at(day_after, calendar.opens, calendar.zone))
    elif notice.delivered_at:
        proven.append(notice.delivered_at)
    first = min(proven)
    return max(first, periods.at(calendar.effective_date(first), calendar.opens, calendar.zone))
