"""What befalls an accepted guarantee: reminders, expiry and downgrades (Art. 19.1(h), 20)."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.guarantees import banks, queries, ratings
from participants.guarantees.models import Guarantee
from participants.guarantees.operations import lock, log, notify
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from portal import formats, periods, time
from portal.access import Permission
from portal.errors import Invalid
from portal.markets.queries import platform_calendar
from portal.workdays import WorkingCalendar

Status = Guarantee.Status
SUBSTITUTE_WORKING_DAYS = 5  # Art. 19.1(h)
COVER_WARNING = timedelta(days=30)  # before the last delivery day that a guarantee secures
REMINDER_WORKING_DAYS = (2, 10)  # before the renewal deadline


def of_same_bank(guarantee: Guarantee) -> QuerySet[Guarantee]:
    """The guarantees, accepted or waiting, that rest on the same ratings."""
    return queries.guarantees().filter(
        status__in=[Status.ACCEPTED, Status.SUBMITTED],
        bank_bic__startswith=guarantee.bank_bic[:8],
        group_name__iexact=guarantee.group_name,
    )


@transaction.atomic
def record_ratings(
    *, actor: Membership, guarantee: Guarantee, changed_date: date, **grades: str
) -> Guarantee:
    """Set the bank's ratings on all its guarantees. An agency left out no longer rates it."""
    actor.require(Permission.MANAGE_COLLATERAL)
    today = timezone.localdate(time.now())
    if not today - timedelta(days=366) <= changed_date <= today:
        raise Invalid.at("changed_date", _("Enter a day within the past year."))
    grades = {field: ratings.spelled(grades.get(field, ""), field) for field in ratings.SCALES}
    for field, grade in grades.items():
        if grade and grade not in ratings.SCALES[field]:
            raise Invalid.at(field, _("This is not on the agency’s long-term scale."))
    lock_accounts(*of_same_bank(guarantee).values_list("organisation", flat=True))
    lock(guarantee, Status.ACCEPTED)
    for each in of_same_bank(guarantee):
        for field, grade in grades.items():
            setattr(each, field, grade)
        each.save(update_fields=list(grades))
        log(actor, "rated", each, changed_date=changed_date, **grades)
        if each.status == Status.ACCEPTED:
            _apply_floor(each, banks.rating_floor(today), changed_date)
    guarantee.refresh_from_db()
    return guarantee


def _apply_floor(guarantee: Guarantee, floor: int, since: date) -> None:
    """Start the five working days, or call them off."""
    due_at = guarantee.substitute_due_at
    if guarantee.meets(floor) and due_at:
        guarantee.substitute_due_at = None
        subject = _("Guarantee %s needs no substitute any more")
        notify(guarantee, f"rated:{due_at}", subject, _("Its bank has the required rating."))
    elif not guarantee.meets(floor) and not due_at:
        calendar = platform_calendar()
        due_at = calendar.close_of_business(calendar.add(since, SUBSTITUTE_WORKING_DAYS))
        guarantee.substitute_due_at = due_at
        body = _(
            "%(bank)s no longer has the required rating of %(floor)s. Submit a substitute "
            "guarantee, or replace it by a deposit, by %(due)s. It does not count for gates that "
            "close later (Art. 19.1(h))."
        ) % {
            "bank": guarantee.group_name or guarantee.bank_name,
            "floor": ratings.floor_label(floor),
            "due": formats.when(due_at),
        }
        log(None, "downgraded", guarantee, due_at=due_at)
        notify(guarantee, f"downgraded:{due_at}", _("Replace guarantee %s"), body)
    guarantee.save(update_fields=["substitute_due_at"])


def watch_guarantees() -> None:
    """A duty of the clock."""
    now, calendar = time.now(), platform_calendar()
    today = timezone.localdate(now)
    floor = banks.rating_floor(today)
    for guarantee in queries.accepted():
        expired = guarantee.valid_until < today
        if expired or guarantee.meets(floor) == bool(guarantee.substitute_due_at):
            _update(guarantee, floor, today, calendar)
    for guarantee in queries.unattended().filter(status=Status.ACCEPTED):
        _remind(guarantee, now, calendar)


@transaction.atomic
def _update(guarantee: Guarantee, floor: int, today: date, calendar: WorkingCalendar) -> None:
    lock_accounts(guarantee.organisation_id)
    guarantee.refresh_from_db()
    if guarantee.status != Status.ACCEPTED:
        return
    if guarantee.valid_until >= today:
        _apply_floor(guarantee, floor, today)
        return
    guarantee.status = Status.EXPIRED
    guarantee.ended_at = periods.day_bounds(guarantee.valid_until, calendar.zone)[1]
    guarantee.save()
    log(None, "expired", guarantee)
    notify(guarantee, "expired", _("Guarantee %s has expired"), _("It is no longer collateral."))


def _remind(guarantee: Guarantee, now: datetime, calendar: WorkingCalendar) -> None:
    """The nearest reminder alone, so that a late clock sends no stale ones."""
    today, due_date = timezone.localdate(now), timezone.localdate(guarantee.renewal_due_at)
    if now >= guarantee.renewal_due_at or today < guarantee.last_covered_date - COVER_WARNING:
        return
    reached = (days for days in REMINDER_WORKING_DAYS if today >= calendar.add(due_date, -days))
    body = _(
        "It secures deliveries until %(last)s, and expires on %(until)s. Renew or replace it, or "
        "ask for its release, by %(due)s. Otherwise a collateral incident follows (Art. 20.2, 23)."
    ) % {
        "last": formats.day(guarantee.last_covered_date),
        "until": formats.day(guarantee.valid_until),
        "due": formats.when(guarantee.renewal_due_at),
    }
    notify(guarantee, f"reminder:{next(reached, 'cover')}", _("Renew guarantee %s"), body)
