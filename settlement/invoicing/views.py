from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal import formats, periods, time
from portal.access import Permission
from portal.documents.queries import by_key
from portal.web.lists import (
    Action,
    CodeColumn,
    ListPage,
    MoneyColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from settlement.invoicing import drafts, operations, queries
from settlement.invoicing.models import Invoice


class InvoiceTable(Table):
    number = CodeColumn(_("Invoice"), linkify=True)
    organisation = tables.Column(_("Organisation"))
    month = tables.Column(_("Delivery month"))
    issue_date = WhenColumn(_("Issued"))
    due_date = WhenColumn(_("Due"))
    total = MoneyColumn(_("Total"))
    open_amount = MoneyColumn(_("Open"))
    status = StatusColumn(_("Status"))

    def render_month(self, value: date) -> str:
        return formats.month(value)


class InvoiceList(ListPage):
    access = Permission.VIEW_ACCOUNTS
    title = _("Invoices")
    table_class = InvoiceTable
    filterset_class = queries.InvoiceFilters
    platform_columns = ("organisation",)
    empty_text = _("A month's results are invoiced by the tenth working day of the next.")

    def rows(self) -> QuerySet[Invoice]:
        return queries.invoices()

    def actions(self) -> list[Action]:
        may_run = self.actor.can(Permission.SETTLE)
        return [Action(_("Monthly run"), reverse("invoice-run"))] if may_run else []


class InvoiceDetail(Page):
    access = Permission.VIEW_ACCOUNTS
    template_name = "settlement/invoicing/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        invoice = get_object_or_404(queries.invoices(), number=kwargs["number"])
        self.title = _("Invoice %s") % invoice.number
        return super().get_context_data(
            invoice=invoice,
            entries=queries.billed_entries(invoice),
            document=by_key(invoice.document_key),
        )


class RunForm(forms.Form):
    month = forms.DateField(input_formats=["%Y-%m"], widget=forms.HiddenInput)
    early = forms.BooleanField(
        label=_("Invoice now, although the month has not ended"),
        help_text=_("Later results for this month go on a further invoice."),
        required=False,
    )


class MonthlyRun(FormPage):
    access = Permission.SETTLE
    title = _("Monthly run")
    lead = _("Results are invoiced by month of delivery. An issued invoice cannot be changed.")
    template_name = "settlement/invoicing/run.html"
    form_class = RunForm

    def load(self) -> None:
        self.months = drafts.unbilled_months()
        asked = [m for m in self.months if f"{m:%Y-%m}" == self.request.GET.get("month")]
        self.month = next(iter(asked or self.months), None)
        self.drafts = list(drafts.drafts(self.month)) if self.month else []
        self.initial = {"month": self.month and f"{self.month:%Y-%m}"}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        if self.month and periods.next_month(self.month) <= timezone.localdate(time.now()):
            del form.fields["early"]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        issued = operations.run_month(actor=self.actor, **data)
        return self.done(_("Invoices issued: %d.") % len(issued), "invoices")


def unpaid_panel(request: PageRequest) -> dict[str, Any] | None:
    unpaid = list(queries.unpaid()[:6])
    hidden = [] if request.actor.is_platform else ["organisation"]
    return {"table": InvoiceTable(unpaid, exclude=hidden)} if unpaid else None
