"""What a network user holds at each gas point, read from the holdings ledger."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts import queries
from auctions.contracts.terms import Grade
from auctions.mechanisms.gas_calendar.days import (
    DAY,
    HOUR,
    ZONE,
    day_period,
    gas_day,
    local,
)
from auctions.network import places
from auctions.rights import timeline
from auctions.rights.timeline import Run
from participants.organisations.models import Organisation
from portal import formats, time
from portal.errors import Invalid
from portal.periods import add_months
from portal.web.charts import Chart, Value, round_ticks

MAX_TIPS = 200
MAX_TICKS = 7


class Stock(NamedTuple):
    """One grade at one place."""

    place: Any
    grade: Grade
    operators: list[Organisation]

    @property
    def sellers(self) -> str:
        return " + ".join(operator.name for operator in self.operators)

    @property
    def quality(self) -> str:
        bundling = _("bundled") if self.grade.is_bundled else _("unbundled")
        return f"{self.grade.quality}, {bundling}"


class Stocks(dict[tuple[str, str], Stock]):
    """By place key and grade, each looked up once."""

    def __missing__(self, key: tuple[str, str]) -> Stock:
        grade = Grade.of(key[1])
        with scopes_disabled():  # who operates a point is public
            operators = list(Organisation.objects.filter(pk__in=grade.operator_ids).order_by("pk"))
        return self.setdefault(key, Stock(places.by_key(key[0]), grade, operators))


class Position(NamedTuple):
    stock: Stock
    runs: list[Run]  # the whole window, zeros included

    @property
    def held(self) -> list[Run]:
        return [run for run in self.runs if run.quantity]


def positions(
    organisation: Organisation, since: date | None = None, until: date | None = None
) -> list[Position]:
    """From today's gas day to the end of each holding, unless these gas days say otherwise."""
    since = since or gas_day(time.now())
    if until and until < since:
        raise Invalid.at("until", _("Give a gas day on or after %s.") % formats.day(since))
    start, end = day_period(since).start, day_period(until).end if until else None
    rows = queries.movements(organisation).filter(end__gt=start)
    rows = rows.filter(start__lt=end) if end else rows
    runs = defaultdict(list)
    for place_key, grade, *run in rows.values_list("place_key", "grade", *Run._fields):
        runs[place_key, grade].append(Run(*run))
    stocks = Stocks()
    found = [
        Position(stocks[key], timeline.total(own, start, end or max(run.end for run in own)))
        for key, own in runs.items()
    ]
    found.sort(key=lambda each: (str(each.stock.place), each.stock.grade))
    return [each for each in found if each.held]


def chart(position: Position) -> str:
    runs, unit = position.runs, position.stock.grade.unit
    start, end = runs[0].start, runs[-1].end
    peak = max(run.quantity for run in runs)
    # The axis has room for seven characters.
    scale, scaled = next(
        (factor, name)
        for factor, name in (
            (1, unit),
            (10**3, f"1000 {unit}"),
            (10**6, _("million %s") % unit),
            (10**9, _("billion %s") % unit),
        )
        if peak <= 500_000 * factor or factor == 10**9
    )
    drawing = Chart(
        _("Capacity held at %s") % position.stock.place,
        x_title=_("Gas days"),
        y_title=scaled,
        x_max=(end - start) / HOUR,
        x_ticks=_ticks(start, end),
        y_ticks=round_ticks(peak / scale, whole=True),
        height=200,
    )
    spans = [((r.start - start) / HOUR, (r.end - start) / HOUR, r.quantity / scale) for r in runs]
    drawing.steps(spans, "main", fill="soft")
    if len(runs) <= MAX_TIPS:
        for run, (since, until, _height) in zip(runs, spans, strict=True):
            period = formats.period(run.start, run.end, ZONE)
            drawing.hover(since, until, f"{period}: {formats.number(run.quantity)} {unit}")
    return drawing.svg()


def _ticks(start: datetime, end: datetime) -> list[tuple[Value, str]]:
    first, days = gas_day(start), (gas_day(end) - gas_day(start)).days
    if days <= 1:
        marks, pattern = [start + hours * HOUR for hours in range(0, 24, 4)], "D H:i"
    elif days <= 92:
        step = -(-days // MAX_TICKS)
        marks, pattern = [day_period(first + n * DAY).start for n in range(0, days, step)], "j M"
    else:
        months = days // 28 + 1
        firsts = range(int(first.day > 1), months + 1, -(-months // MAX_TICKS))
        marks = [day_period(add_months(first.replace(day=1), n)).start for n in firsts]
        pattern = "M Y"
    return [
        ((mark - start) / HOUR, formats.dated(local(mark), pattern)) for mark in marks if mark < end
    ]
