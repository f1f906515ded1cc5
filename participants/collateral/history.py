"""The credit limit day by day: as it was, and as it will be if nothing more happens."""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import Position
from participants.guarantees.models import Guarantee
from participants.guarantees.validity import Book
from participants.ledger.models import Account, Entry
from portal import formats, periods
from portal.money import ZERO
from portal.web.charts import Chart, round_ticks

DAYS_BACK, DAYS_AHEAD = 90, 60


@dataclass(frozen=True)
class Day:
    """The figures at the end of a day. What open bids hold passes, and is left out."""

    date: date
    collateral: Decimal
    outstanding: Decimal
    limit: Decimal


def days(position: Position, now: datetime) -> list[Day]:
    today, zone = timezone.localdate(now), timezone.get_current_timezone()
    first = today - timedelta(days=DAYS_BACK)
    moves: defaultdict[date, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    booked = Entry.objects.filter(
        organisation=position.organisation,
        currency=position.currency,
        booked_at__gte=periods.day_bounds(first, zone)[0],
    )
    sums = booked.values_list("booked_at__date", "debit", "credit").annotate(Sum("amount"))
    for day, debit, credit, amount in sums:
        moves[day][debit] += amount
        moves[day][credit] -= amount
    once_accepted = Guarantee.objects.filter(
        organisation=position.organisation, accepted_at__isnull=False
    )
    guarantees = list(once_accepted.prefetch_related("reductions"))

    found, then = [], replace(position, held=ZERO)
    for offset in range(DAYS_AHEAD, -DAYS_BACK - 1, -1):  # backwards, undoing each day's entries
        day = today + timedelta(days=offset)
        end = datetime.combine(day + periods.DAY, datetime.min.time(), zone) - timedelta.resolution
        at = now if day == today else end
        then = replace(then, guaranteed=_book_at(guarantees, at).total(at, day))
        found.append(Day(day, then.collateral, then.outstanding, then.limit))
        then = replace(
            then,
            deposit=then.deposit + moves[day][Account.DEPOSIT],
            unbilled=then.unbilled - moves[day][Account.UNBILLED],
            invoiced=then.invoiced - moves[day][Account.INVOICED],
        )
    return found[::-1]


def _book_at(guarantees: list[Guarantee], at: datetime) -> Book:
    book = Book()
    for guarantee in guarantees:
        if guarantee.accepted_at and guarantee.accepted_at <= at:
            then = book.rows[guarantee.pk] = copy(guarantee)
            then.amount += sum(r.amount for r in guarantee.reductions.all() if r.at > at)
            if not guarantee.ended_at or guarantee.ended_at > at:
                then.status = Guarantee.Status.ACCEPTED
    return book


def chart(history: list[Day], currency: str) -> str:
    """Empty for a member that never had collateral in these days."""
    if not (top := max(day.collateral for day in history)):
        return ""
    unit, title = (10**6, _("million %s") % currency) if top >= 10**6 else (1, currency)
    months = [
        (index, formats.dated(day.date, "j M"))
        for index, day in enumerate(history)
        if day.date.day == 1
    ]
    ticks = round_ticks(top * Decimal("1.1") / unit)
    drawing = Chart(_("The credit limit by day"), "", title, len(history), months, ticks, 640, 250)
    numbered = list(enumerate(history))
    drawing.steps(((i, i + 1, day.collateral / unit) for i, day in numbered), "muted")
    drawing.steps(((i, i + 1, day.limit / unit) for i, day in numbered), "main", fill="soft")
    drawing.vertical(DAYS_BACK + 0.5, _("Today"))
    for index, day in numbered:
        tip = _("%(day)s: limit %(limit)s, collateral %(collateral)s") % {
            "day": formats.day(day.date),
            "limit": formats.money(day.limit, currency),
            "collateral": formats.money(day.collateral, currency),
        }
        drawing.hover(index, index + 1, tip)
    return drawing.svg()
