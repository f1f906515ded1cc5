from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from portal import formats, time
from portal.access import Permission
from portal.errors import Conflict, Refusal
from portal.web.downloads import table_download
from portal.web.forms import NumberField, WholeNumberField, show_refusal
from portal.web.lists import CodeColumn, MoneyColumn, NumberColumn, Table, WhenColumn
from trading.balancing import access, charts, days
from trading.balancing.merit import operations, queries
from trading.balancing.models import Direction, Product, Selection
from trading.balancing.pages import ChoiceForm, TabPage, cleaned
from trading.mechanisms.balancing import megawatts


class LineTable(Table):
    period = NumberColumn(_("Period"), visible=False)
    start = WhenColumn(_("Start"), visible=False)
    rank = NumberColumn(_("Rank"))
    entity = CodeColumn(_("Entity"))
    provider = tables.Column(_("Provider"))
    step = NumberColumn(_("Step"))
    from_level = NumberColumn(_("From (MW)"))
    to_level = NumberColumn(_("To (MW)"))
    quantity = NumberColumn(_("Quantity (MW)"))
    total = NumberColumn(_("Running total (MW)"))
    price = MoneyColumn(_("Price (EUR/MW)"))
    indivisible = tables.Column(_("Indivisible"))
    receipt = CodeColumn(_("Receipt"), visible=False)

    def render_indivisible(self, value: bool) -> str:
        return str(_("Yes") if value else _("No"))


class SelectedTable(LineTable):
    selected = NumberColumn(_("Selected (MW)"))


def export(name: str, lines: Sequence[queries.Line], kind: str) -> HttpResponse:
    header, *values = LineTable(lines).as_values()
    return table_download(name, header, values, kind=kind)


class MeritChoiceForm(ChoiceForm):
    area = forms.ModelChoiceField(
        access.areas(), label=_("Area"), to_field_name="code", empty_label=None
    )
    period = WholeNumberField(label=_("Period"), required=False, widget=forms.Select)

    field_order = ["area", "day", "period"]


class SelectionForm(forms.Form):
    requirement = NumberField(label=_("Requirement (MW)"))

    def __init__(self, *args: Any, finals: Sequence[queries.FinalOffer], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for entity in sorted((each.offer.entity for each in finals), key=lambda e: e.name):
            self.fields[f"level-{entity.name}"] = NumberField(
                label=_("%s, scheduled level (MW)") % entity.name,
                help_text=_("Capacity %(capacity)s, technical minimum %(minimum)s")
                % {
                    "capacity": formats.number(megawatts(entity.capacity)),
                    "minimum": formats.number(megawatts(entity.technical_minimum)),
                },
            )


class MeritOrder(TabPage):
    template_name = "trading/balancing/merit.html"
    title = _("Merit order")
    lead = _("Upward the cheapest step first, downward the dearest; then the earlier offer.")
    table_class = LineTable
    empty_text: Any = _("Nobody made such an offer for this period.")

    def load(self) -> None:
        self.areas = access.overseen(self.actor)
        self.form: SelectionForm | None = None

    def _choose(self) -> None:
        """By default, the period whose gate closed last."""
        now, asked = time.now(), self.request.GET.dict()
        area = next((a for a in self.areas if a.code == asked.get("area")), self.areas[0])
        lead = days.DispatchDay(area, days.day_at(area, now)).timetable.gate_minutes
        day = days.day_at(area, now + timedelta(minutes=lead))
        usual = {"day": day, "product": Product.MFRR.value, "direction": Direction.UP.value}
        self.choice: Any = MeritChoiceForm(data := {"area": area.code, **usual, **asked})
        self.choice.fields["area"].queryset = self.areas  # type: ignore[attr-defined]
        self.asked = cleaned(self.choice)
        self.where = days.DispatchDay(area, self.asked["day"])
        closed, periods = self.where.closed_periods(now), self.where.periods
        number = self.asked["period"] or len(closed)
        data["period"] = self.asked["period"] = max(1, min(number, len(periods)))
        self.period = periods[self.asked["period"] - 1]
        self.choice.fields["period"].widget.choices = [
            (each.number, each.label if each in closed else _("%s (sealed)") % each.label)
            for each in periods
        ]
        self.kind = self.asked["product"], self.asked["direction"]
        self.sealed = False
        try:
            self.found = queries.final_offers(
                self.actor, self.where, *self.kind, self.period.number
            )
        except Conflict as refusal:
            self.found, self.empty_text, self.sealed = {}, refusal.message, True
        self.finals = self.found.get(self.period, [])

    def rows(self) -> list[queries.Line]:
        return queries.merit_lines(self.asked["direction"], self.found)

    def get(self, request: Any, **kwargs: Any) -> HttpResponse:
        if not self.areas:
            return redirect("balancing-areas")
        self._choose()
        if kind := request.GET.get("export"):
            period = None if "whole_day" in request.GET else self.period.number
            self.found = queries.final_offers(self.actor, self.where, *self.kind, period)
            parts = ["merit-order", self.where.area.code, self.where.day, period, *self.kind]
            return export("-".join(str(part) for part in parts if part), self.rows(), kind)
        # The page's links name its period, since the default moves on at each gate.
        request.GET = request.GET.copy()
        request.GET["day"], request.GET["period"] = str(self.where.day), str(self.period.number)
        return super().get(request)

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        self.actor.require(Permission.SELL)
        if not self.areas:
            return redirect("balancing-areas")
        self._choose()
        form = self.form = SelectionForm(request.POST, finals=self.finals)
        if form.is_valid():
            data = dict(form.cleaned_data)
            requirement = data.pop("requirement")
            scheduled = {name.removeprefix("level-"): level for name, level in data.items()}
            try:
                selection = operations.work_out(
                    actor=self.actor, **self.asked, requirement=requirement, scheduled=scheduled
                )
            except Refusal as refusal:
                refusal.faults = [
                    replace(f, field=f"level-{f.where['entity']}") if "entity" in f.where else f
                    for f in refusal.faults
                ]
                show_refusal(form, refusal)
            else:
                return redirect(operations.keep(actor=self.actor, selection=selection))
        return super().get(request)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if blocks := queries.merit_order(self.asked["direction"], self.finals):
            kwargs["chart"] = charts.merit_chart(blocks)
            kwargs["offered"] = megawatts(sum(block.quantity for block, _taken in blocks))
            kwargs["form"] = self.form or SelectionForm(finals=self.finals, initial=self._last())
        return super().get_context_data(**kwargs)

    def _last(self) -> dict[str, object]:
        """The scheduled levels of the period's last selection, which need not be typed again."""
        same = queries.selections().filter(area=self.where.area, start=self.period.start)
        levels = queries.levels(last) if (last := same.first()) else []
        return {f"level-{each['entity']}": each["scheduled"] for each in levels}


class SelectionTable(Table):
    number = tables.Column(_("Selection"), linkify=True, attrs={"td": {"class": "code"}})
    area = tables.Column(_("Area"))
    start = WhenColumn(_("Period from"))
    product = tables.Column(_("Product"))
    direction = tables.Column(_("Direction"))
    requirement_mw = NumberColumn(_("Requirement (MW)"))
    shortfall_mw = NumberColumn(_("Shortfall (MW)"))
    cost = MoneyColumn(_("Cost (EUR)"))


class SelectionList(TabPage):
    title = _("Selections")
    lead = _(
        "Each is kept as it was made. It is a selection of offers, not a dispatch instruction."
    )
    table_class = SelectionTable
    filterset_class = queries.SelectionFilters
    empty_text = _("No selections yet. Make one from a closed period's merit order.")

    def load(self) -> None:
        access.require_overseer(self.actor)

    def rows(self) -> QuerySet[Selection]:
        return queries.selections().defer("entities", "blocks")


class SelectionDetail(TabPage):
    template_name = "trading/balancing/selection.html"
    table_class = SelectedTable
    empty_text = _("No offer reaches beyond these scheduled levels.")

    def load(self) -> None:
        access.require_overseer(self.actor)
        self.selection = get_object_or_404(queries.selections(), pk=self.kwargs["pk"])
        self.title = _("Selection %s") % self.selection

    def rows(self) -> list[queries.Line]:
        return queries.selection_lines(self.selection)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        selection = self.selection
        return super().get_context_data(
            selection=selection,
            levels=queries.levels(selection),
            chart=charts.merit_chart(selection.taken, selection.requirement),
            **kwargs,
        )
