from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.access import Audience, Permission
from portal.documents.views import serve
from portal.web.forms import NumberField, ReasonField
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
from settlement.invoicing import credit_notes, operations, queries
from settlement.invoicing.document.content import Content
from settlement.invoicing.models import Invoice


class MonthColumn(tables.Column):
    def render(self, value: date) -> str:
        return formats.month(value)


class InvoiceTable(Table):
    number = CodeColumn(_("Number"), linkify=True)
    organisation = tables.Column(_("Buyer"))
    seller = tables.Column(_("Seller"), accessor="seller__name")
    month = MonthColumn(_("Delivery month"))
    issue_date = WhenColumn(_("Issued"))
    due_date = WhenColumn(_("Due"))
    total = MoneyColumn(_("Total"))
    open_amount = MoneyColumn(_("Open"))
    currency = tables.Column(_("Currency"), visible=False)  # for the export
    status = StatusColumn(_("Status"))


class ReaderPage(Page):
    access = Audience.MEMBER

    def load(self) -> None:
        if not queries.may_read(self.actor):
            raise PermissionDenied
        if "number" in self.kwargs:
            self.invoice = get_object_or_404(queries.invoices(), number=self.kwargs["number"])


class InvoiceList(ReaderPage, ListPage):
    title = _("Invoices")
    table_class = InvoiceTable
    filterset_class = queries.InvoiceFilters
    empty_text = _("A month's results are invoiced by the tenth working day of the next.")

    @property
    def platform_columns(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("seller",) if self.actor.can(Permission.FOLLOW_SALES) else ("organisation",)

    def rows(self) -> QuerySet[Invoice]:
        return queries.invoices()

    def actions(self) -> list[Action]:
        may_run = self.actor.can(Permission.SETTLE)
        return [Action(_("Monthly run"), reverse("invoice-run"))] if may_run else []


class InvoiceDetail(ReaderPage):
    template_name = "settlement/invoicing/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        invoice, settles = self.invoice, self.actor.can(Permission.SETTLE)
        self.title = invoice.title
        notes = list(queries.invoices().filter(corrects=invoice))
        return super().get_context_data(
            invoice=invoice,
            content=Content(invoice),
            document=queries.document_of(invoice),
            credit_notes=InvoiceTable(notes, exclude=["organisation", "seller", "month"]),
            may_credit=settles and credit_notes.creditable(invoice),
            withheld=settles and queries.withholding_to_record(invoice),
        )


class InvoiceFile(ReaderPage):
    annex = False

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if not (document := queries.document_of(self.invoice, annex=self.annex)):
            raise Http404
        return serve(document)


class CreditNoteForm(forms.Form):
    net = NumberField(label=_("Net amount"), help_text=_("VAT and levies are added to it."))
    reason = ReasonField(help_text=_("The credit note prints it."))


class _InvoiceForm(FormPage):
    access = Permission.SETTLE

    def load(self) -> None:
        self.invoice = get_object_or_404(queries.invoices(), number=self.kwargs["number"])
        self.cancel_url = self.invoice.get_absolute_url()


class CreditNoteNew(_InvoiceForm):
    template_name = "settlement/invoicing/credit_note.html"
    form_class = CreditNoteForm
    preview: credit_notes.Preview | None = None

    def load(self) -> None:
        super().load()
        most = credit_notes.creditable(self.invoice)
        self.title = _("Credit note for %s") % self.invoice.number
        self.lead = _("%(buyer)s can be credited up to %(most)s, before tax.") % {
            "buyer": self.invoice.organisation,
            "most": formats.money(most, self.invoice.currency),
        }

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        self.preview = credit_notes.preview(self.invoice, data["net"])
        # What is confirmed is the amount that was shown, on the invoice as it then stood.
        self.shown = f"{data['net']:.2f}/{credit_notes.creditable(self.invoice):.2f}"
        if self.request.POST.get("confirmed") != self.shown:
            return self.render_to_response(self.get_context_data())
        note = operations.issue_credit_note(actor=self.actor, invoice=self.invoice, **data)
        return self.done(_("The credit note is issued."), note)


class CertificateForm(forms.Form):
    certificate = forms.CharField(label=_("Number of the tax certificate"), max_length=140)


class WithholdingNew(_InvoiceForm):
    form_class = CertificateForm
    submit_label = _("Record withheld tax")

    def load(self) -> None:
        super().load()
        amount = formats.money(queries.withholding_to_record(self.invoice), self.invoice.currency)
        self.title = _("Tax withheld on %s") % self.invoice.number
        self.lead = _("This settles %s of the invoice, and cannot be undone.") % amount

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.record_withholding(actor=self.actor, invoice=self.invoice, **data)
        return self.done(_("The withheld tax is recorded."), self.invoice)


def unpaid_panel(request: PageRequest) -> dict[str, Any] | None:
    unpaid = list(queries.unpaid()[:6])
    hidden = ["seller"] if request.actor.is_platform else ["organisation"]
    return {"table": InvoiceTable(unpaid, exclude=hidden)} if unpaid else None
