from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import TransferForm
from participants.ledger.views import EntryTable
from portal import formats
from portal.access import Permission
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import invoices
from settlement.payments import operations, queries


def payments_panel(request: PageRequest, invoice: Invoice) -> dict[str, Any]:
    hidden = ["organisation", "reference", "debit", "credit"]
    return {"invoice": invoice, "table": EntryTable(queries.payments_of(invoice), exclude=hidden)}


class PaymentNew(FormPage):
    access = Permission.SETTLE
    form_class = TransferForm
    submit_label = _("Record payment")

    def load(self) -> None:
        self.invoice = invoice = get_object_or_404(invoices(), number=self.kwargs["number"])
        self.title = _("Payment for %s") % invoice.number
        self.lead = _("%(buyer)s owes %(amount)s. What you record is freed as credit at once.") % {
            "buyer": invoice.organisation,
            "amount": formats.money(invoice.open_amount, invoice.currency),
        }
        self.initial = {"amount": abs(invoice.open_amount)}
        self.cancel_url = invoice.get_absolute_url()

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["amount"].label = _("Amount (%s)") % self.invoice.currency
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.record_payment(actor=self.actor, invoice=self.invoice, **data)
        return self.done(_("The payment is recorded."), self.invoice)
