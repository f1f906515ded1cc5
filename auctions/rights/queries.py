from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.lifecycle.queries import border_choices
from auctions.network.models import Border
from auctions.network.queries import operated_by
from auctions.rights import ledger, timeline
from auctions.rights.days import BorderDay, DayStatus, Standing, day_of
from auctions.rights.models import (
    BORDER_KINDS,
    Holding,
    Nomination,
    NominationDeadline,
    RightsDocument,
)
from auctions.rights.timeline import Run
from participants.organisations.models import Organisation
from portal import formats, periods, time
from portal.access import Actor
from portal.web.forms import day_or_404
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem


def borders() -> QuerySet[Border]:
    return Border.objects.select_related("market").order_by("code", "pk")


def place_names() -> dict[str, str]:
    return {border.place_key: border.code for border in borders()}


def border_by_code(market: str, border: str) -> Border:
    return get_object_or_404(borders(), market__code=market, code=border)


def border_day(market: str, border: str, day: str) -> BorderDay:
    """The day that a route's arguments name. Raises `Http404`."""
    return BorderDay(border_by_code(market, border), day_or_404(day))


def deadline_of(border: Border) -> NominationDeadline:
    deadline = NominationDeadline.objects.filter(border=border).first() or NominationDeadline()
    deadline.border = border
    return deadline


def deadlines() -> list[NominationDeadline]:
    stored = NominationDeadline.objects.select_related("border__market").in_bulk()
    return [stored.get(border.pk) or NominationDeadline(border=border) for border in borders()]


def standing_nominations() -> QuerySet[Nomination]:
    """The last version of each nomination."""
    same = {name: OuterRef(name) for name in ("border", "day", "organisation")}
    newer = Nomination.objects.filter(**same, version__gt=OuterRef("version"))
    return Nomination.objects.filter(~Exists(newer))


def nominations_in(border: Border, start: datetime, end: datetime) -> QuerySet[Nomination]:
    return standing_nominations().filter(border=border, start__lt=end, end__gt=start)


def nominated_by_holder(border: Border, start: datetime, end: datetime) -> dict[int, list[Run]]:
    found: defaultdict[int, list[Run]] = defaultdict(list)
    for nomination in nominations_in(border, start, end):
        found[nomination.organisation_id] += nomination.runs
    return found


@scopes_disabled()
def scheduled(border: Border, slots: Sequence[periods.Slot]) -> list[int]:
    """All holders' nominated MW in each slot, whatever the scope. In a long slot, its peak."""
    if not slots:
        return []
    start, end = min(slot.start for slot in slots), max(slot.end for slot in slots)
    runs = (run for own in nominated_by_holder(border, start, end).values() for run in own)
    quarters = timeline.by_quarter(runs, start, end)
    edges = [[timeline.quarters_between(start, at) for at in (s.start, s.end)] for s in slots]
    return [max(quarters[first:last]) for first, last in edges]


@scopes_disabled()  # a nomination belongs to its holder, and goes to the border's operators
def nominations_for(operator: Organisation) -> QuerySet[Nomination]:
    found = standing_nominations().filter(border__in=operated_by(operator))
    return found.select_related("organisation", "border__market").order_by("-day", "-pk")


def day_for(operator: Organisation, where: BorderDay) -> list[Nomination]:
    """The day's nominations by holder. Raises `Http404` on another operator's border."""
    get_object_or_404(operated_by(operator), pk=where.border.pk)
    found = nominations_for(operator).filter(border=where.border, day=where.day)
    return list(found.order_by("organisation__name", "organisation"))


@scopes_disabled()
def held_by_all(where: BorderDay) -> list[Run]:
    """For the border's operators."""
    by_holder = ledger.runs_by_holder(ledger.rows_at(where.border.place_key, *where.bounds))
    return timeline.total((run for own in by_holder.values() for run in own), *where.bounds)


@scopes_disabled()
def is_held(border: Border, start: datetime, end: datetime) -> bool:
    """Whether anybody has rights at some instant of the period."""
    by_holder = ledger.runs_by_holder(ledger.rows_at(border.place_key, start, end))
    runs = timeline.total((run for own in by_holder.values() for run in own), start, end)
    return any(run.quantity for run in runs)


def versions(organisation: Organisation, where: BorderDay) -> QuerySet[Nomination]:
    found = Nomination.objects.filter(organisation=organisation, border=where.border, day=where.day)
    return found.select_related("registered_by", "border__market").order_by("-version")


def standing(organisation: Organisation, where: BorderDay, now: datetime) -> Standing:
    runs = ledger.held(organisation.pk, where.border.place_key, *where.bounds)
    nomination = versions(organisation, where).first()
    return Standing.of(where, runs, nomination, deadline_of(where.border), now)


def portfolio(organisation: Organisation, first: date | None, days: int) -> list[Standing]:
    """Each of so many days from `first`, or from today, on each border with rights in them."""
    now, standings = time.now(), []
    since = datetime(first.year, first.month, first.day, tzinfo=UTC) if first else now
    near = holdings(organisation).filter(end__gt=since - 2 * periods.DAY).order_by()
    places = set(near.values_list("place_key", flat=True).distinct())
    for border in (each for each in borders() if each.place_key in places):
        begin = first or day_of(now, border.market)
        span = [BorderDay(border, begin + index * periods.DAY) for index in range(days)]
        start, end = span[0].bounds[0], span[-1].bounds[1]
        runs = ledger.held(organisation.pk, border.place_key, start, end)
        if any(run.quantity for run in runs):
            own = nominations_in(border, start, end).filter(organisation=organisation)
            by_day, deadline = {each.day: each for each in own}, deadline_of(border)
            standings += [
                Standing.of(day, runs, by_day.get(day.day), deadline, now) for day in span
            ]
    return standings


def to_nominate(actor: Actor) -> Iterator[WorkItem]:
    for each in portfolio(actor.organisation, None, 2):
        if each.status == DayStatus.OPEN and not each.version and each.next_deadline:
            yield WorkItem(
                kind=str(_("Nomination")),
                title=f"{each.where.border}, {formats.day(each.where.day)}",
                due_at=each.next_deadline,
                url=each.get_absolute_url(),
                rule="CH-IT Art. 36",
            )


def holdings(organisation: Organisation) -> QuerySet[Holding]:
    return Holding.objects.filter(organisation=organisation, grade="").order_by("-pk")


def documents(organisation: Organisation) -> QuerySet[RightsDocument]:
    found = RightsDocument.objects.filter(organisation=organisation)
    return found.select_related("border__market", "organisation").order_by("-pk")


class BorderFilter(django_filters.ChoiceFilter):
    def __init__(self, field_name: str = "border__code", **options: Any) -> None:
        defaults = {"label": _("Border"), "choices": border_choices, "empty_label": _("Any")}
        super().__init__(field_name, **{**defaults, **options})


class EndsAfterFilter(DayFilter):
    """For periods that reach into the day, or beyond it."""

    def __init__(self) -> None:
        super().__init__("end", "gt", label=_("Delivery from"))

    def filter(self, qs: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        if not value:
            return qs
        zone = timezone.get_current_timezone()
        return qs.filter(end__gt=datetime(value.year, value.month, value.day, tzinfo=zone))


class DocumentFilters(django_filters.FilterSet):
    search = SearchFilter("source", label=_("Auction or curtailment"))
    border = BorderFilter()
    kind = django_filters.ChoiceFilter(label=_("Event"), choices=BORDER_KINDS, empty_label=_("Any"))
    since = EndsAfterFilter()
    until = DayFilter("start", "date__lte", label=_("Delivery to"))


class HoldingFilters(DocumentFilters):
    border = BorderFilter("place_key", method="on_border")

    def on_border(self, found: QuerySet[Holding], name: str, code: str) -> QuerySet[Holding]:
        return found.filter(place_key__in=[each.place_key for each in borders().filter(code=code)])


class NominationFilters(django_filters.FilterSet):
    search = SearchFilter("organisation__name", "organisation__eic", label=_("Holder"))
    border = BorderFilter()
    since = DayFilter("day", "gte", label=_("Delivery from"))
    until = DayFilter("day", "lte", label=_("Delivery to"))
