from calendar import Calendar
from datetime import date
from datetime import time as clock_time
from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from auctions.calendar import events, feed
from auctions.calendar.forms import CalendarFilters
from auctions.lifecycle.models import ALL_HORIZONS, ELECTRICITY, Horizon
from portal import formats, periods, time
from portal.access import Audience
from portal.errors import Invalid
from portal.web.downloads import table_download
from portal.web.forms import day_or_404
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import Page

SHOWN_IN_A_DAY = 6


class _Filtered(Page):
    access = Audience.PUBLIC

    def load(self) -> None:
        self.filters = CalendarFilters(self.request.GET)
        if not self.filters.is_valid():
            raise Invalid(_("The calendar has no such border, point, horizon or month."))
        chosen = self.filters.cleaned_data
        self.where = events.narrowing(chosen)
        self.narrowed = {key: chosen[key] for key in ("border", "point", "horizon") if chosen[key]}


class Month(_Filtered):
    template_name = "auctions/calendar/month.html"
    title = _("Calendar")
    lead = _("Each auction stands on the day and at the time that its gate closes.")

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        chosen, today = self.filters.cleaned_data, timezone.localdate(time.now())
        month = periods.month_of(chosen["month"] or today)
        zone = timezone.get_default_timezone()
        start, end = (
            periods.at(d, clock_time(0), zone) for d in (month, periods.next_month(month))
        )
        if kind := request.GET.get("export"):
            return _export(month, events.between(start, end, **self.where), kind)
        days = events.by_day(start, end, **self.where)
        is_empty = not days
        weeks = [
            [self.cell(day, days[day]) for day in week]
            for week in Calendar().monthdatescalendar(month.year, month.month)
        ]
        query = urlencode(self.narrowed)
        context = self.get_context_data(
            filters=CalendarFilters(initial={**chosen, "month": month}),
            month=month,
            earlier=f"{periods.previous_month(month):%Y-%m}",
            later=f"{periods.next_month(month):%Y-%m}",
            today=today,
            weeks=weeks,
            is_empty=is_empty,
            feed_url=f"{settings.TIELINE_URL}{reverse('calendar-feed')}?{query}".rstrip("?"),
        )
        return self.render_to_response(context)

    def cell(self, day: date, found: events.Day) -> dict[str, Any]:
        counts = []
        if found.is_busy:
            url = reverse("calendar-day", args=[day])
            counts = [
                (name, count, f"{url}?{urlencode(self.leading_to(horizon))}")
                for horizon, name in ALL_HORIZONS
                if (count := found.counts[horizon])
            ]
        shown, more = found.events[:SHOWN_IN_A_DAY], found.events[SHOWN_IN_A_DAY:]
        return {"day": day, "shown": shown, "more": more, "counts": counts}

    def leading_to(self, horizon: str) -> dict[str, str]:
        """The filters of the list behind a count. Unfiltered, a month has no within-day gas."""
        if horizon == Horizon.INTRADAY and not self.narrowed:
            return {"horizon": horizon, "commodity": ELECTRICITY}
        return {**self.narrowed, "horizon": horizon}


class EventTable(Table):
    closes_at = WhenColumn(_("Gate closes"), accessor="times__closes_at")
    auction = CodeColumn(_("Auction"), linkify=True)
    place = tables.Column(_("Border or point"))
    product = tables.Column(_("Product"))
    period_label = tables.Column(_("Delivery"))
    status = StatusColumn(_("Status"))


class OneDay(_Filtered, ListPage):
    table_class = EventTable
    empty_text = _("No such gate closes on this day.")

    def load(self) -> None:
        super().load()
        if self.request.GET.get("commodity") == ELECTRICITY:
            self.where["border__isnull"] = False
        self.day = day_or_404(self.kwargs["day"])
        self.title = _("Gates that close on %s") % formats.day(self.day)

    def rows(self) -> list[events.Event]:
        start, end = periods.day_bounds(self.day, timezone.get_default_timezone())
        return events.between(start, end, **self.where)

    def actions(self) -> list[Action]:
        query = urlencode({**self.narrowed, "month": f"{self.day:%Y-%m}"})
        return [Action(_("By month"), f"{reverse('calendar')}?{query}")]


def _export(month: date, found: list[events.Event], kind: str) -> HttpResponse:
    header = [
        *(_("Auction"), _("Border or point"), _("Horizon"), _("Product"), _("Status")),
        *(_("Gate opens"), _("Gate closes"), _("Delivery starts"), _("Delivery ends")),
    ]
    instants = ("opens_at", "closes_at", "period_start", "period_end")
    rows = [
        [
            *(e.auction and e.auction.code, e.place.code, e.horizon, e.product),
            e.get_status_display(),
            *(getattr(e.times, name).astimezone(e.place.market.zone) for name in instants),
        ]
        for e in found
    ]
    return table_download(f"calendar-{month:%Y-%m}", list(map(str, header)), rows, kind=kind)


class Feed(_Filtered):
    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return HttpResponse(feed.write(**self.where), content_type=feed.CONTENT_TYPE)
