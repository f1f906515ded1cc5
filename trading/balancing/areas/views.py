from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from portal import formats, time
from portal.access import Permission
from portal.markets.models import Market
from portal.web.forms import DayField, NumberField, plain_form
from portal.web.lists import Action, CodeColumn, MoneyColumn, SearchFilter, Table, WhenColumn
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from trading.balancing import days
from trading.balancing.access import areas, require_operator
from trading.balancing.areas import operations
from trading.balancing.models import Area, PriceLimit, Timetable
from trading.balancing.pages import TabPage

TimetableForm = plain_form(Timetable, ["period_minutes", "gate_minutes"])


class AreaForm(TimetableForm, plain_form(Area, ["name", "code", "zone_eic"])):  # type: ignore[misc,valid-type]
    market = forms.ModelChoiceField(
        Market.objects.filter(currency="EUR").order_by("name"),
        label=_("Market"),
        help_text=_("Gives the time zone. Providers need a participation agreement for it."),
    )

    field_order = ["name", "code", "market", "zone_eic"]


class LimitsForm(forms.Form):
    minimum = NumberField(label=_("Minimum price (EUR/MW)"))
    maximum = NumberField(label=_("Maximum price (EUR/MW)"))
    applies_from = DayField(label=_("Applies from"))
    decision = forms.CharField(
        label=_("Technical decision"), max_length=200, help_text=_("Its title or number.")
    )


class AreaFilters(django_filters.FilterSet):
    search = SearchFilter("code", "name", "operator__name")


class AreaTable(Table):
    name = tables.Column(_("Area"), linkify=True)
    code = CodeColumn(_("Code"))
    operator = tables.Column(_("Operator"))
    market = tables.Column(_("Market"))


class AreaList(TabPage):
    title = _("Balancing areas")
    lead = _("Each has its own dispatch period, gate and price limits.")
    table_class = AreaTable
    filterset_class = AreaFilters
    empty_text = _("No system operator has set up a balancing area yet.")

    def rows(self) -> QuerySet[Area]:
        return areas()

    def actions(self) -> list[Action]:
        new = Action(_("Set up an area"), reverse("balancing-area-new"))
        return [new] if self.actor.can(Permission.SELL) else []


class NewArea(FormPage):
    access = Permission.SELL
    title = _("Set up a balancing area")
    lead = _("It takes offers once its first price limits apply, which can be today.")
    form_class = AreaForm
    submit_label = _("Set up")
    cancel_url = reverse_lazy("balancing-areas")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        area = operations.create_area(actor=self.actor, **data)
        return self.done(_("The area is set up. Now publish its price limits."), area)


class LimitTable(Table):
    applies_from = WhenColumn(_("Price limits from"))
    minimum_price = MoneyColumn(_("Minimum (EUR/MW)"))
    maximum_price = MoneyColumn(_("Maximum (EUR/MW)"))
    decision = tables.Column(_("Technical decision"))
    issued_at = WhenColumn(_("Issued"))
    standing = tables.Column(_("Status"))


class AreaDetail(TabPage):
    template_name = "trading/balancing/area.html"
    table_class = LimitTable
    empty_text = _("No price limits yet. The area takes no offers until some apply.")

    def load(self) -> None:
        super().load()
        self.area = get_object_or_404(areas(), code=self.kwargs["code"])
        self.title = self.area.name
        self.today = days.DispatchDay(self.area, days.day_at(self.area, time.now()))
        coming = self.area.timetables.filter(applies_from__gt=self.today.day)
        self.coming = list({each.applies_from: each for each in coming}.values())
        self.horizon = days.HORIZON.days

    def rows(self) -> list[PriceLimit]:
        limits: list[Any] = list(self.area.limits.reverse())
        in_force = next((each for each in limits if each.applies_from <= self.today.day), None)
        seen = set()
        for limit in limits:
            if limit.applies_from in seen:
                limit.standing = _("Replaced")
            elif limit.applies_from > self.today.day:
                limit.standing = _("Announced")
            else:
                limit.standing = _("In force") if limit is in_force else _("Ended")
            seen.add(limit.applies_from)
        return limits

    def actions(self) -> list[Action]:
        if self.area.operator != self.actor.organisation or not self.actor.can(Permission.SELL):
            return []
        code = [self.area.code]
        return [
            Action(_("Publish price limits"), reverse("balancing-limits", args=code)),
            Action(_("Change the timetable"), reverse("balancing-timetable", args=code)),
        ]


class _AreaForm(FormPage):
    access = Permission.SELL

    def load(self) -> None:
        own = areas().filter(operator=self.actor.organisation)
        self.area = get_object_or_404(own, code=self.kwargs["code"])
        require_operator(self.actor, self.area)
        self.cancel_url = self.area.get_absolute_url()


class NewLimits(_AreaForm):
    form_class = LimitsForm
    submit_label = _("Publish")

    def get_initial(self) -> dict[str, Any]:
        day = operations.earliest_limits_day(self.area)
        self.title = _("Price limits for %s") % self.area
        self.lead = _(
            "They may apply from %s at the earliest (Art. 12.2.5). Every provider is told, and "
            "only new limits with two months' notice can replace them."
        ) % formats.day(day)
        return {"applies_from": day}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_limits(actor=self.actor, area=self.area, **data)
        return self.done(_("The price limits are published."), self.area)


class NewTimetable(_AreaForm):
    form_class = TimetableForm

    def get_initial(self) -> dict[str, Any]:
        day = operations.next_timetable_day(self.area)
        self.title = _("Timetable of %s") % self.area
        self.lead = _(
            "It applies from %s, the first day that takes no offers yet. Every provider is told."
        ) % formats.day(day)
        last = days.DispatchDay(self.area, day).timetable
        return {"period_minutes": last.period_minutes, "gate_minutes": last.gate_minutes}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_timetable(actor=self.actor, area=self.area, **data)
        return self.done(_("The new timetable is announced."), self.area)


def organisation_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    """An operator's way to its first area, since its menu has no entry before that."""
    return None if areas().filter(operator=organisation).exists() else {}
