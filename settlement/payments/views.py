from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import ReasonForm, TransferForm
from participants.collateral.queries import StatementFilters
from participants.ledger.models import Entry
from portal import formats
from portal.access import Audience, Permission
from portal.web.lists import (
    CodeColumn,
    ListPage,
    MoneyColumn,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import RECEIVABLE, balance_of, invoices, unpaid
from settlement.payments import methods, operations, queries


class Tab(ListPage):
    """A list under the payment tabs: the member's own rows, or everybody's for the platform."""

    access = Permission.VIEW_ACCOUNTS
    template_name = "settlement/payments/tab.html"
    platform_columns = ("organisation",)
    summary = ""  # a template, shown above the list


def payments_panel(request: PageRequest, invoice: Invoice) -> dict[str, Any]:
    may_record = operations.may_record(request.actor, invoice)
    is_collected = not invoice.creditor_id and methods.method_of(invoice) == "collection"
    return {
        "invoice": invoice,
        "payments": queries.payments_of(invoice).annotate(change=balance_of(*RECEIVABLE)),
        "reversible": list(queries.reversible(invoice)) if may_record else [],
        "may_record": may_record,
        "is_collected": is_collected,
    }


class Recording(FormPage):
    access = Audience.MEMBER

    def load(self) -> None:
        operations.require_recorder(self.actor)
        self.invoice = get_object_or_404(invoices(), number=self.kwargs["number"])
        operations.require_recorder(self.actor, self.invoice)
        self.cancel_url = self.invoice.get_absolute_url()


class PaymentNew(Recording):
    form_class = TransferForm
    submit_label = _("Record payment")

    def load(self) -> None:
        super().load()
        invoice = self.invoice
        self.title = _("Payment for %s") % invoice.number
        lead = _("%(buyer)s owes %(amount)s. What you record is freed as credit at once.")
        if invoice.total < 0:
            lead = _("%(buyer)s is owed %(amount)s. Record the payout once the bank has made it.")
        self.lead = lead % {
            "buyer": invoice.buyer["name"],
            "amount": formats.money(abs(invoice.open_amount), invoice.currency),
        }
        self.initial = {"amount": abs(invoice.open_amount)}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["amount"].label = _("Amount (%s)") % self.invoice.currency
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.record_payment(actor=self.actor, invoice=self.invoice, **data)
        return self.done(_("The payment is recorded."), self.invoice)


class PaymentReverse(Recording):
    title = _("Reverse a payment")
    form_class = ReasonForm
    submit_label = _("Reverse payment")
    dangerous = True

    def load(self) -> None:
        super().load()
        self.payment = get_object_or_404(queries.payments_of(self.invoice), pk=self.kwargs["pk"])
        self.lead = _("%(amount)s of %(day)s will be open again on %(number)s.") % {
            "amount": formats.money(self.payment.amount, self.payment.currency),
            "day": formats.day(self.payment.value_date),
            "number": self.invoice.number,
        }

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.reverse_payment(
            actor=self.actor, invoice=self.invoice, payment=self.payment, **data
        )
        return self.done(_("The payment is reversed."), self.invoice)


class OpenItemTable(Table):
    number = CodeColumn(_("Invoice"), linkify=True)
    organisation = tables.Column(_("Organisation"))
    method = tables.Column(_("Settled by"))
    due_date = WhenColumn(_("Due"))
    days_overdue = NumberColumn(_("Days overdue"))
    total = MoneyColumn(_("Total"))
    open_amount = MoneyColumn(_("Open"))
    status = StatusColumn(_("Status"))

    def render_method(self, record: Any) -> str:
        if record.total < 0:
            return str(_("Payout by %s") % record.creditor if record.creditor else _("Payout"))
        if record.creditor:
            return _("Transfer to %s") % record.creditor
        return str(_("Collection") if record.method == "collection" else _("Transfer"))


class OpenItems(Tab):
    title = _("Open items")
    lead = _("Invoices and credit notes not yet settled. Below zero, the member is owed money.")
    table_class = OpenItemTable
    filterset_class = queries.OpenItemFilters
    summary = "settlement/payments/totals.html"
    empty_text = _("Nothing is open. An invoice stands here until it is paid.")

    def rows(self) -> QuerySet[Invoice]:
        return unpaid()

    def records(self, rows: Any) -> Any:
        self.totals = queries.ageing(rows, by_member=False)
        return queries.open_items(rows)


class StatementTable(Table):
    value_date = WhenColumn(_("Value date"))
    organisation = tables.Column(_("Organisation"))
    reference = CodeColumn(_("Invoice"), linkify=lambda record: record.link or None)
    description = tables.Column(_("Entry"))
    change = MoneyColumn(_("Amount"))
    balance = MoneyColumn(_("Balance"))


class Statement(Tab):
    title = _("Statement of account")
    lead = _("The platform’s invoices and their payments. Above zero, the member owes the balance.")
    table_class = StatementTable
    filterset_class = StatementFilters
    empty_text = _("The statement begins with the first invoice.")

    def rows(self) -> QuerySet[Entry]:
        return queries.statement()


class AgeColumn(NumberColumn):
    def render(self, value: Decimal) -> str:
        return formats.money(value) if value else "–"


class AgeingTable(Table):
    organisation = tables.Column(
        _("Organisation"), linkify=lambda value: f"{reverse('open-items')}?search={value.eic}"
    )
    currency = tables.Column(_("Currency"))
    not_due = AgeColumn(_("Not yet due"), accessor="owed__not_due")
    days_30 = AgeColumn(_("1–30 days"), accessor="owed__days_30")
    days_60 = AgeColumn(_("31–60 days"), accessor="owed__days_60")
    days_90 = AgeColumn(_("61–90 days"), accessor="owed__days_90")
    older = AgeColumn(_("Over 90 days"), accessor="owed__older")
    in_its_favour = AgeColumn(_("In its favour"))
    balance = AgeColumn(_("Balance"))


class AgeingList(Tab):
    access = Permission.SETTLE
    title = _("Ageing list")
    lead = _("What each member owes the platform today, by days past the due date.")
    table_class = AgeingTable
    filterset_class = queries.AgeingFilters
    summary = "settlement/payments/totals.html"
    empty_text = _("No member owes anything, and none is owed.")

    def rows(self) -> QuerySet[Invoice]:
        return unpaid()

    def records(self, rows: Any) -> Any:
        self.totals = queries.ageing(rows, by_member=False)
        return queries.ageing(rows)
