from collections import Counter
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral.tax import Treatment
from portal import formats, periods, time
from portal.access import Permission
from portal.web.downloads import table_download
from portal.web.lists import ListPage, MoneyColumn, NumberColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage
from settlement.invoicing import drafts, operations, queries
from settlement.invoicing.models import Invoice
from settlement.invoicing.views import InvoiceTable, MonthColumn


class DraftTable(Table):
    organisation = tables.Column(_("Buyer"))
    creditor = tables.Column(_("Seller"), default=_("The platform"))
    taxes = tables.Column(_("Tax treatment"), empty_values=())
    line_count = NumberColumn(_("Lines"))
    net = MoneyColumn(_("Net amount"))
    other_taxes = MoneyColumn(_("Levies, gross-up"))
    tax = MoneyColumn(_("VAT"))
    total = MoneyColumn(_("Total"))
    currency = tables.Column(_("Currency"), visible=False)

    def render_taxes(self, record: drafts.Draft) -> str:
        return str(Treatment(record.taxes.treatment).label if record.taxes else _("Held back"))


class RunTable(Table):
    month = MonthColumn(_("Delivery month"), linkify=True)
    started_at = WhenColumn(_("Started"))
    started_by = tables.Column(_("By"), default=_("The schedule"))
    members = NumberColumn(_("Members"))
    status = StatusColumn(_("Status"))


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
    lead = _("Results are invoiced by month of delivery. Only a credit note corrects an invoice.")
    template_name = "settlement/invoicing/run.html"
    form_class = RunForm

    def load(self) -> None:
        self.months = drafts.unbilled_months()
        asked = [m for m in self.months if f"{m:%Y-%m}" == self.request.GET.get("month")]
        self.month = next(iter(asked or self.months), None)
        self.drafts = list(drafts.drafts(self.month)) if self.month else []
        self.initial = {"month": self.month and f"{self.month:%Y-%m}"}

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if kind := request.GET.get("export"):
            header, *rows = DraftTable(self.drafts).as_values()
            return table_download("monthly-run", header, rows, kind=kind)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        totals: Counter[str] = Counter()
        for draft in self.drafts:
            totals[draft.currency] += draft.total or 0  # type: ignore[assignment]
        if self.month:
            automatic_at = queries.automatic_run_at(self.month)
            kwargs["deadline"] = queries.deadline(self.month)
            kwargs["automatic_at"] = automatic_at if automatic_at > time.now() else None
        return super().get_context_data(
            table=DraftTable(self.drafts),
            ready=sum(not draft.problem for draft in self.drafts),
            problems=sorted({draft.problem for draft in self.drafts} - {""}),
            totals=sorted(totals.items()),
            runs=RunTable(list(queries.runs().filter(members__gt=0)[:12])),
            **kwargs,
        )

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        if self.month and periods.next_month(self.month) <= timezone.localdate(time.now()):
            del form.fields["early"]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        run = operations.start_run(actor=self.actor, **data)
        if not run.finished_at:
            return self.done(_("The run has started. It goes on if you leave this page."), run)
        return self.done(_("Invoices issued: %d.") % queries.progress(run)["issued"], run)


class RunProgress(ListPage):
    access = Permission.SETTLE
    template_name = "settlement/invoicing/progress.html"
    table_class = InvoiceTable
    filterset_class = queries.InvoiceFilters
    empty_text = _("This run has issued no invoice.")

    def load(self) -> None:
        self.run = get_object_or_404(queries.runs(), pk=self.kwargs["pk"])
        self.title = _("Monthly run for %s") % formats.month(self.run.month)
        self.progress = queries.progress(self.run)

    def rows(self) -> QuerySet[Invoice]:
        return queries.invoices().filter(run=self.run)
