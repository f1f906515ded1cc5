"""The steps that a trade and a surrender share: the operators' decisions, and the news of them."""

from collections.abc import Iterable
from datetime import datetime

from django.utils.translation import gettext as _

from participants.organisations.models import Membership, Organisation
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import required_text
from trading.secondary import capacity
from trading.secondary.models import Approvable, Status


def take_turn(record: Approvable) -> datetime:
    """Lock the record's place, read the record again, and return the time."""
    capacity.lock(record.place_key)
    record.refresh_from_db()
    return time.now()


def tell(record: Approvable, whom: Iterable[Organisation], subject: str, more: str = "") -> None:
    """Once for each status. The text names no trader, unless the caller's does."""
    for organisation in whom:
        notices.send(
            organisation,
            key=f"{record.number}:{record.status}",
            topic=Topic.COMMERCIAL,
            subject=subject % {"number": record.number},
            body=f"{record.summary}\n\n{more}".strip(),
            link=record.get_absolute_url(),
        )


def ask_operators(record: Approvable) -> None:
    tell(
        record,
        [each for each in record.operators if each.pk in record.undecided_ids],
        _("%(number)s awaits your approval"),
        _("Approve or reject it before %s, when it lapses.") % formats.when(record.start),
    )


def begin_decision(actor: Membership, record: Approvable) -> datetime:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if actor.organisation_id not in record.operator_ids:
        raise Forbidden(_("Only an operator of this capacity decides on it."))
    now = take_turn(record)
    if actor.organisation_id not in record.undecided_ids or now >= record.start:
        raise Conflict(_("%s does not await your decision.") % record, code="not_waiting")
    return now


def log(actor: Membership | None, action: str, record: Approvable) -> None:
    """In the log of each party. Never for a trader's act, since the entry names who acted."""
    details = {"reason": record.reason} if record.reason else {}
    audit.record_many(
        audit.entry(actor, action, record.number, organisation=party, details=details)
        for party in parties(record)
    )


def parties(record: Approvable) -> list[Organisation]:
    return list(Organisation.objects.filter(pk__in=record.parties).order_by("pk"))


def end(record: Approvable, status: Status, now: datetime) -> None:
    """Its capacity is free again."""
    record.status, record.decided_at = status, now
    record.save()
    capacity.promises_of(record).delete()


def approve(actor: Membership, record: Approvable, action: str, effect: str) -> None:
    """For what books nothing when the last operator approves. The parties are told `effect`."""
    now = begin_decision(actor, record)
    record.approved_by.append(actor.organisation_id)
    if not record.undecided_ids:
        record.status, record.decided_at = Status.APPROVED, now
        tell(record, parties(record), _("%(number)s is approved"), effect)
    record.save()
    log(actor, action, record)


def reject(actor: Membership, record: Approvable, reason: str, action: str) -> None:
    now = begin_decision(actor, record)
    record.reason = required_text(reason, field="reason")
    end(record, Status.REJECTED, now)
    log(actor, action, record)
    tell(
        record,
        parties(record),
        _("%(number)s is rejected"),
        f"{actor.organisation}: {record.reason}",
    )


def expire(record: Approvable, now: datetime, action: str) -> None:
    why = (
        _("It was not accepted in time.")
        if record.status == Status.OFFERED
        else _("Its period started before every operator had approved it.")
    )
    end(record, Status.EXPIRED, now)
    log(None, action, record)
    tell(record, parties(record), _("%(number)s has expired"), why)
