from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auctions.network.models import Border
from portal import formats, periods, time
from portal.access import Audience, Permission
from portal.web.forms import NumberField
from portal.web.lists import Action, LinkColumn, ListPage, MoneyColumn, NumberColumn, Table
from portal.web.pages import FormPage
from settlement.income import operations, queries
from settlement.invoicing.views import MonthColumn


class PartColumn(NumberColumn):
    def render(self, value: Decimal) -> str:
        return formats.money(value) if value else "–"


class IncomeTable(Table):
    month = MonthColumn(_("Delivery month"))
    border = tables.Column(_("Border"), attrs={"td": {"class": "nowrap"}})
    sold = PartColumn(_("Sold"))
    cancelled = PartColumn(_("Cancelled"))
    reimbursed = PartColumn(_("Reimbursed"))
    corrected = PartColumn(_("Credited"))
    total = MoneyColumn(_("Income"))
    operator = tables.Column(_("Operator"))
    share = NumberColumn(_("Share"))
    amount = MoneyColumn(_("Operator's part"))
    currency = tables.Column(_("Currency"), visible=False)

    def render_share(self, value: Decimal) -> str:
        return formats.percent(value)


class IncomeList(ListPage):
    access = Audience.MEMBER
    title = _("Congestion income")
    lead = _("By border and month of delivery, before tax, whether it is invoiced yet or not.")
    table_class = IncomeTable
    filterset_class = queries.IncomeFilters
    platform_columns = ("operator",)
    empty_text = _("Income appears here when an auction closes at a price above zero.")

    def load(self) -> None:
        if not queries.may_read(self.actor):
            raise PermissionDenied

    def rows(self) -> Any:
        return queries.entries()

    def default_filters(self) -> dict[str, str]:
        month = periods.month_of(timezone.localdate(time.now()))
        return {"since": month.replace(year=month.year - 1).isoformat()}

    def records(self, rows: Any) -> list[queries.Income]:
        return queries.income(rows, self.actor)

    def actions(self) -> list[Action]:
        may_agree = self.actor.can(Permission.SETTLE)
        return [Action(_("Operators' shares"), reverse("income-shares"))] if may_agree else []


def _describe(shares: dict[Any, Any]) -> str:
    return "; ".join(f"{name}: {formats.percent(rate)}" for name, rate in shares.items())


class SharingTable(Table):
    border = tables.Column(_("Border"))
    market = tables.Column(_("Market"), accessor="border__market")
    agreements = tables.Column(_("Shares"), empty_values=())
    change = LinkColumn(_("Change"), "income-shares-new", "border__pk")

    def render_agreements(self, record: queries.Sharing) -> str:
        latest = {agreement.month: agreement for agreement in reversed(record.agreements)}
        return " ".join(
            _("From %(month)s: %(shares)s.")
            % {
                "month": formats.month(month),
                "shares": _describe({share.operator: share.rate for share in row.shares.all()}),
            }
            for month, row in reversed(latest.items())
        ) or _("Equal parts: %s") % ", ".join(map(str, record.operators))


class SharingList(ListPage):
    access = Permission.SETTLE
    title = _("Operators' shares")
    lead = _("How each border's congestion income is shared. Without an agreement, equally.")
    table_class = SharingTable
    empty_text = _("Add a border first.")

    def rows(self) -> list[queries.Sharing]:
        borders = Border.objects.select_related("market").order_by("market", "code")
        return [queries.Sharing(border) for border in borders]


class SharesNew(FormPage):
    access = Permission.SETTLE
    lead = _("They apply from that month of delivery on, to income that is already booked too.")
    submit_label = _("Save shares")
    cancel_url = reverse_lazy("income-shares")

    def load(self) -> None:
        self.border = get_object_or_404(Border, pk=self.kwargs["pk"])
        self.title = _("Shares on %s") % self.border
        self.initial = {"month": periods.month_of(timezone.localdate(time.now()))}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["month"] = forms.DateField(
            label=_("From the month"),
            input_formats=["%Y-%m"],
            widget=forms.DateInput({"type": "month"}, format="%Y-%m"),
        )
        for operator in queries.operators_of(self.border):
            form.fields[operator.eic] = NumberField(label=f"{operator} (%)")
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        month = data.pop("month")
        shares = {eic: percent / 100 for eic, percent in data.items()}
        operations.agree_shares(actor=self.actor, border=self.border, month=month, shares=shares)
        return self.done(_("The shares are saved."), "income-shares")
