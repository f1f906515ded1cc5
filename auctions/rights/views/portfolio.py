"""What a holder has: by day, as ledger rows, and as rights documents."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auctions.results.models import Allocation
from auctions.rights import charts, documents, queries, timeline
from auctions.rights.days import BorderDay, Standing, day_of
from auctions.rights.models import Holding, Kind, RightsDocument
from portal import formats, periods
from portal.access import Permission
from portal.documents.queries import by_key
from portal.documents.views import serve
from portal.web.downloads import table_download
from portal.web.forms import DayField
from portal.web.lists import (
    NUMERIC,
    CodeColumn,
    ListPage,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import Page
from portal.web.request import PageRequest

NOWRAP = {"td": {"class": "nowrap"}}
WEEK = 7


class PeriodColumn(tables.Column):
    """The record's `start` and `end` in one cell. An export takes them from hidden columns."""

    def __init__(self) -> None:
        super().__init__(_("Delivery"), empty_values=(), exclude_from_export=True, attrs=NOWRAP)

    def render(self, record: Any) -> str:
        return formats.period(record.start, record.end)


class _RightsList(ListPage):
    access = Permission.VIEW_RIGHTS
    template_name = "auctions/rights/list.html"


class WindowForm(forms.Form):
    since = DayField(label=_("From"), required=False)
    days = forms.TypedChoiceField(
        label=_("Show"),
        choices=[(WEEK, _("A week")), (1, _("A day")), (31, _("A month"))],
        coerce=int,
        required=False,
    )


def _day_url(record: Standing) -> str:
    return record.get_absolute_url()


class DayTable(Table):
    border = tables.Column(_("Border"), "where__border__code", attrs=NOWRAP)
    day = WhenColumn(_("Delivery day"), "where__day", linkify=_day_url)
    held = NumberColumn(_("Held (MWh)"))
    nominated = NumberColumn(_("Nominated (MWh)"))
    lapsed = NumberColumn(_("Lapsed (MWh)"))
    next_deadline = WhenColumn(_("Next deadline"))
    status = StatusColumn(_("Status"))
    action = tables.Column(
        _("Action"), empty_values=(), linkify=_day_url, exclude_from_export=True, attrs=NUMERIC
    )

    def render_action(self, record: Standing) -> str:
        return str(_("Nominate") if record.next_deadline else _("View"))


def standings_chart(standings: list[Standing], *, width: int = 560) -> str:
    """Held and nominated MW on adjoining days of one border."""
    market, start = standings[0].where.border.market, standings[0].where.bounds[0]
    slots = [slot for standing in standings for slot in standing.slots]
    held, nominated = (
        timeline.runs_of(timeline.spread(values, market.slot_minutes), start)
        for values in ([slot.held for slot in slots], [slot.nominated for slot in slots])
    )
    return charts.rights_chart(held, nominated, market=market, width=width)


class Portfolio(_RightsList):
    template_name = "auctions/rights/portfolio.html"
    title = _("Rights")
    lead = _("What you hold and have nominated. What is not nominated in time lapses unpaid.")
    table_class = DayTable
    empty_text = _("You hold no rights on these days. They appear as soon as you win an auction.")

    def load(self) -> None:
        self.window = WindowForm(self.request.GET)
        chosen = self.window.cleaned_data if self.window.is_valid() else {}
        days = chosen.get("days") or WEEK
        self.standings = queries.portfolio(self.actor.organisation, chosen.get("since"), days)

    def rows(self) -> list[Standing]:
        held = [standing for standing in self.standings if standing.held]
        return sorted(held, key=lambda standing: standing.where.day)

    def charts(self) -> Iterator[tuple[Any, str]]:
        for border, days in groupby(self.standings, key=lambda each: each.where.border):
            yield border, standings_chart(list(days))

    def latest_day(self) -> date | None:
        """Where to look, when the days shown are empty."""
        row = queries.holdings(self.actor.organisation).filter(kind=Kind.ALLOCATION).first()
        return timezone.localdate(row.start) if row else None


class HoldingTable(Table):
    booked_at = WhenColumn(_("Booked"))
    kind = tables.Column(_("Event"))
    source = CodeColumn(_("Source"))
    place_key = tables.Column(_("Border"), attrs=NOWRAP)
    period = PeriodColumn()
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)
    quantity = NumberColumn(_("MW"))
    price = NumberColumn(_("Price per MWh"))

    @cached_property
    def places(self) -> dict[str, str]:
        return queries.place_names()

    def render_place_key(self, value: str) -> str:
        return self.places.get(value, value)

    def render_price(self, record: Holding) -> str:
        return formats.exact_money(round(record.price, 4))

    def value_price(self, record: Holding) -> Any:
        return record.price


class Movements(_RightsList):
    title = _("Movements")
    lead = _("Every change to your rights. Their sum at any instant is what you hold.")
    table_class = HoldingTable
    filterset_class = queries.HoldingFilters
    empty_text = _("Allocations, curtailments and cancellations appear here.")

    def rows(self) -> QuerySet[Holding]:
        return queries.holdings(self.actor.organisation)


class DocumentTable(Table):
    number = CodeColumn(_("Document"), linkify=True)
    issued_at = WhenColumn(_("Issued"))
    kind = tables.Column(_("Event"))
    source = CodeColumn(_("Source"))
    border = tables.Column(_("Border"), "border__code", attrs=NOWRAP)
    period_label = tables.Column(_("Delivery"))
    volume = NumberColumn(_("Held (MWh)"))


class DocumentList(_RightsList):
    title = _("Rights documents")
    lead = _("What you may nominate, as it stood after each auction, curtailment or cancellation.")
    table_class = DocumentTable
    filterset_class = queries.DocumentFilters
    empty_text = _("A rights document follows each auction in which you win capacity.")

    def rows(self) -> QuerySet[RightsDocument]:
        return queries.documents(self.actor.organisation)


class _DocumentPage(Page):
    access = Permission.VIEW_RIGHTS

    def load(self) -> None:
        own = queries.documents(self.actor.organisation)
        self.document = get_object_or_404(own, pk=self.kwargs["pk"])
        self.title = _("Rights document %s") % self.document.number


class DocumentDetail(_DocumentPage):
    template_name = "auctions/rights/document.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        document, border = self.document, self.document.border
        later = queries.documents(self.actor.organisation).filter(
            border=border, start__lt=document.end, end__gt=document.start
        )
        later = later.filter(position__gt=document.position).order_by("-position")
        first_day = BorderDay(border, day_of(document.start, border.market))
        return super().get_context_data(
            **documents.context(document),
            later=later.first(),
            nominate_url=reverse("nominate", args=first_day.address),
            pdf=by_key(documents.pdf_key(document)),
        )


class DocumentPdf(_DocumentPage):
    """The PDF, or a page that waits for it. htmx gets the button that stands for either."""

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        pdf = documents.ask_for_pdf(self.document)
        if pdf and not request.htmx:
            return serve(pdf)
        context = {"view": self, "document": self.document, "pdf": pdf, "asked": True}
        template = "auctions/rights/pdf_link.html" if request.htmx else "auctions/rights/wait.html"
        return render(request, template, context, status=200 if pdf else 202)


def document_download(document: RightsDocument) -> HttpResponse:
    return table_download(f"rights-{document.number}", *documents.table(document))


class DocumentExport(_DocumentPage):
    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return document_download(self.document)


def allocation_links(request: PageRequest, allocation: Allocation) -> dict[str, Any] | None:
    if not any(allocation.quantities):
        return None
    auction = allocation.auction
    day = day_of(auction.period_start, auction.market)
    url = reverse("nominate", args=BorderDay(auction.border, day).address)
    if auction.period_end - auction.period_start > 2 * periods.DAY:
        url = f"{reverse('rights')}?since={day}&days=31"
    own = queries.documents(request.actor.organisation)
    return {"url": url, "document": own.filter(kind=Kind.ALLOCATION, source=auction.code).first()}
