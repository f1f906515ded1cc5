from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_tables2 import Column

from participants.collateral.operations import euros
from participants.collateral.pages import Record, Step
from portal import formats, time
from portal.access import Permission
from portal.markets.queries import platform_calendar
from portal.web.forms import DayField, ReasonForm
from portal.web.lists import Action, CodeColumn, MoneyColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage
from settlement.banking import payouts, queries
from settlement.banking.models import Payout, PayoutOrder
from settlement.banking.views import Tab


class OrderTable(Table):
    number = CodeColumn(_("Order"), linkify=True)
    execution_date = WhenColumn(_("Execution"))
    total = MoneyColumn(_("Total"))
    prepared_by = Column(_("Prepared by"))
    approved_by = Column(_("Approved by"))
    status = StatusColumn(_("Status"))


class Orders(Tab):
    title = _("Payouts")
    lead = _("One administrator prepares a payment order, and another approves it for the bank.")
    table_class = OrderTable
    filterset_class = queries.OrderFilters
    empty_text = _("Credit notes, and invoices in a member’s favour, are paid out from here.")

    def rows(self) -> QuerySet[PayoutOrder]:
        return queries.orders()

    def actions(self) -> list[Action]:
        return [Action(_("Prepare an order"), reverse("payout-order-new"))]


class OrderForm(forms.Form):
    invoices = forms.MultipleChoiceField(label=_("Pay out"), widget=forms.CheckboxSelectMultiple)
    execution_date = DayField(
        label=_("Execution date"),
        initial=lambda: platform_calendar().effective_date(time.now()),
        help_text=_("A payout that arrives after its due date bears interest (Art. 46.4)."),
    )
    version = forms.ChoiceField(label=_("File format"), choices=PayoutOrder.Version.choices)


class OrderNew(FormPage):
    access = Permission.SETTLE
    title = _("Prepare a payment order")
    form_class = OrderForm
    submit_label = _("Prepare order")

    def load(self) -> None:
        self.owed = list(queries.to_pay_out()[: payouts.MAX_PAYOUTS])
        self.initial = {"invoices": [invoice.number for invoice in self.owed]}
        self.cancel_url = reverse("payout-orders")
        self.lead = _("The platform owes nothing that is not already in an order.")
        if self.owed:
            self.lead = _(
                "Each goes to the member’s registered account, once a colleague approves."
            )

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        label = _("%(number)s · %(member)s · %(amount)s, due %(day)s")
        form.fields["invoices"].choices = [
            (
                invoice.number,
                label
                % {
                    "number": invoice.number,
                    "member": invoice.organisation,
                    "amount": euros(-invoice.open_amount),
                    "day": formats.day(invoice.due_date),
                },
            )
            for invoice in self.owed
        ]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        order = payouts.prepare(actor=self.actor, **data)
        return self.done(_("The order waits for a second administrator."), order)


class OrderDetail(Record):
    access = Permission.SETTLE
    template_name = "settlement/banking/order.html"
    source = queries.orders

    def load(self) -> None:
        super().load()
        self.title = self.subject.number
        self.can_cancel = self.subject.payouts.filter(status=Payout.Status.PENDING).exists()


class OrderStep(Step):
    access = Permission.SETTLE
    template_name = "settlement/banking/order_step.html"
    source = queries.orders
    argument = "order"


class OrderApprove(OrderStep):
    title = _("Approve a payment order")
    operation = payouts.approve
    consequence = _("Check each amount and account. Approval writes the file that the bank pays.")
    submit_label = _("Approve")
    success = _("The order is approved. Download the file, and hand it to the bank.")


class OrderCancel(OrderStep):
    title = _("Cancel a payment order")
    operation = payouts.cancel
    form_class = ReasonForm
    consequence = _(
        "What is not yet debited can then go into another order. If the bank has the file, stop "
        "it there first, or the members may be paid twice."
    )
    submit_label = _("Cancel order")
    success = _("The order is cancelled.")
    dangerous = True
