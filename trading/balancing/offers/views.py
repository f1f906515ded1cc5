from contextlib import suppress
from dataclasses import replace
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from portal import periods, time
from portal.access import Permission
from portal.errors import Conflict, Fault, Invalid, Refusal
from portal.web.forms import DayField, WholeNumberField
from portal.web.lists import NumberColumn, Table, WhenColumn
from portal.web.pages import Page
from trading.balancing import charts, days
from trading.balancing.entities.queries import entities, require_eligible
from trading.balancing.models import Channel, Direction, OfferSet, Product, Status
from trading.balancing.offers import files, grid, operations, queries
from trading.balancing.pages import ChoiceForm, TabPage, cleaned
from trading.mechanisms import balancing as rules


class CopyPeriodForm(forms.Form):
    source = WholeNumberField(label=_("Copy period"))
    first = WholeNumberField(label=_("To periods from"))
    last = WholeNumberField(label=_("Up to"))


class CopyDayForm(forms.Form):
    from_day = DayField(label=_("Copy from day"))


class Offers(Page):
    """The grid. Copies and files only fill it in: nothing is registered until it is submitted."""

    access = Permission.VIEW_BIDS
    template_name = "trading/balancing/offers.html"

    def load(self) -> None:
        entity = get_object_or_404(entities(), pk=self.kwargs["pk"])
        self.now = time.now()
        tomorrow = days.day_at(entity.area, self.now) + periods.DAY
        usual = {"day": tomorrow, "product": Product.MFRR.value, "direction": Direction.UP.value}
        self.choice = ChoiceForm(usual | self.request.GET.dict())
        self.sheet = queries.Sheet(entity, **cleaned(self.choice))
        self.current = self.sheet.versions().first()
        self.saved = grid.texts(queries.entries_of(self.current))
        self.open = self.sheet.where.open_periods(self.now)
        self.title = _("Offers of %s") % entity.name
        self.draft: grid.Texts = {}
        self.faults: list[Fault] = []
        self.left_out: list[int] = []
        self.replaces: object = self.current.version if self.current else 0
        self.from_file = False

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if kind := request.GET.get("export"):
            return files.template(self.sheet, kind)
        if request.htmx:
            return render(request, "trading/balancing/offer_chart.html", self._chart())
        return super().get(request)

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        self.actor.require(Permission.BID)
        data = request.POST
        self.from_file = "upload" in data or "from_file" in data
        try:
            if "upload" in data:
                self._preview_file()
                return super().get(request)
            self.replaces = data.get("replaces", "")
            self.draft = grid.posted(data.get("periods", ""), data.get("cells", ""))
            if "copy_period" in data:
                self._copy_period(**cleaned(CopyPeriodForm(data)))
            elif "copy_day" in data:
                day = cleaned(CopyDayForm(data))
                self.draft |= grid.texts(operations.copied(self.sheet, **day))
            else:
                return self._submit(data.get("replaces", ""))
        except Refusal as refusal:
            self.faults = refusal.faults or [Fault("", refusal.message)]
            if refusal.code == "stale_version":  # the grid now marks what differs from that one
                self.replaces = self.current.version if self.current else 0
        return super().get(request)

    def _submit(self, replaces: str) -> HttpResponse:
        offer_set = operations.submit(
            actor=self.actor,
            sheet=self.sheet,
            entries=grid.read(self.sheet, self.draft),
            channel=Channel.FILE if self.from_file else Channel.PAGE,
            replaces=int(replaces) if replaces.isdecimal() and len(replaces) < 10 else -1,
        )
        message = _("Version %(version)d is registered. Receipt: %(receipt)s.")
        if offer_set == self.current:
            message = _("Nothing differs, so version %(version)d stands. Receipt: %(receipt)s.")
        names = {"version": offer_set.version, "receipt": offer_set.receipt}
        return self.done(message % names, self.sheet)

    def _copy_period(self, source: int, first: int, last: int) -> None:
        for number in (source, first, last):
            self.sheet.where.period(number)
        steps = (self.saved | self.draft).get(source)
        if not steps or not any(map(any, steps)):
            raise Invalid(_("Period %d has no steps to copy.") % source)
        self.draft |= dict.fromkeys(range(min(first, last), max(first, last) + 1), steps)

    def _preview_file(self) -> None:
        if not (upload := self.request.FILES.get("file")):
            raise Invalid(_("Choose a file."))
        entries, rows = files.read(upload.read(), self.sheet)
        standing = queries.entries_of(self.current)
        changed = {n: steps for n, steps in entries.items() if steps != standing.get(n, [])}
        closed = {each.number for each in self.sheet.where.closed_periods(self.now)}
        self.left_out = sorted(closed & set(changed))
        changed = {n: steps for n, steps in changed.items() if n not in closed}
        # The grid would show only a part of such an offer, and could then register that part.
        if all(self._fits(steps) for steps in changed.values()):
            self.draft = grid.texts(changed)
        operations.check(self.sheet, changed, self.current, self.now, rows)

    def _fits(self, steps: list[rules.Entered]) -> bool:
        has_columns = self.sheet.allows_indivisible or not any(s.indivisible for s in steps)
        return has_columns and len(steps) <= rules.MAX_STEPS

    def _obstacle(self) -> str:
        """Why no offer can be made here."""
        sheet = self.sheet
        try:
            operations.check(sheet, {}, self.current, self.now)
            sheet.where.limits(sheet.where.periods[-1])
            require_eligible(self.actor.organisation, sheet.entity.area)
        except Refusal as refusal:
            return refusal.message
        return "" if self.open else str(_("Every gate of this day has closed."))

    def _chart(self) -> dict[str, Any]:
        offers = self.current.offers if self.current else {}
        choices = [each for each in self.sheet.where.periods if each.number in offers]
        if not choices:
            return {}
        asked = [each for each in choices if str(each.number) == self.request.GET.get("period")]
        period = (asked or [each for each in choices if each in self.open] or choices)[0]
        terms = self.sheet.entity.terms(self.sheet.where.gate(period))
        offer = rules.Offer(terms, offers[period.number].steps)
        chart = charts.offer_chart(self.sheet.direction, offer)
        return {"chart": chart, "charted": period, "chart_periods": choices}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sheet, where = self.sheet, self.sheet.where
        may_edit = self.actor.can(Permission.BID) and sheet.entity.status == Status.APPROVED
        editable = self.open if may_edit else []
        rows = grid.rows(sheet, self.saved, self.draft, editable, self.faults)
        limits = None
        with suppress(Conflict):
            limits = where.limits(where.periods[-1])
        return super().get_context_data(
            sheet=sheet,
            entity=sheet.entity,
            zone=where.area.market.zone,
            rows=rows,
            steps=range(1, rules.MAX_STEPS + 1),
            editable=editable,
            changed=sum(any(cell.value != cell.saved for cell in row.cells) for row in rows),
            obstacle=self._obstacle(),
            limits=limits,
            next_gate=where.gate(self.open[0]) if self.open else None,
            versions=sheet.versions().defer("packed")[:10],
            before=replace(sheet, day=sheet.day - periods.DAY),
            after=replace(sheet, day=sheet.day + periods.DAY),
            product=Product(sheet.product).label,
            direction=Direction(sheet.direction).label,
            **self._chart(),
            **kwargs,
        )


class Receipt(Page):
    access = Permission.VIEW_BIDS
    template_name = "trading/balancing/receipt.html"

    def load(self) -> None:
        self.sheet = queries.sheet_in_path(**self.kwargs)
        self.offer_set = get_object_or_404(self.sheet.versions(), version=self.kwargs["version"])
        self.latest = self.sheet.versions()[0]
        self.title = _("Receipt %s") % self.offer_set.receipt
        offers, changed = self.offer_set.offers, self.offer_set.changed
        self.lines = [
            (each, queries.entered(offer.steps) if offer else [], each.number in changed)
            for each in self.sheet.where.periods
            if (offer := offers.get(each.number)) or each.number in changed
        ]


class ReceiptTable(Table):
    receipt = tables.Column(_("Receipt"), linkify=True, attrs={"td": {"class": "code"}})
    entity = tables.Column(_("Entity"))
    day = WhenColumn(_("Dispatch day"))
    product = tables.Column(_("Product"))
    direction = tables.Column(_("Direction"))
    period_count = NumberColumn(_("Periods"))
    registered_at = WhenColumn(_("Registered"))
    channel = tables.Column(_("Channel"))


class ReceiptList(TabPage):
    access = Permission.VIEW_BIDS
    title = _("Balancing receipts")
    lead = _("Every version of your offers. For each day, product and direction the last counts.")
    table_class = ReceiptTable
    filterset_class = queries.ReceiptFilters
    empty_text = _("No offers yet. Open an approved entity's offers to make the first.")

    def rows(self) -> QuerySet[OfferSet]:
        return queries.receipts().defer("packed")
