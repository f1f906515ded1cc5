from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import ReasonForm
from participants.collateral.pages import Record, Step
from participants.guarantees.checks import cash_requirement
from participants.standing.models import PaymentIncident
from portal import formats
from portal.access import Permission
from portal.web.forms import DayField, NumberField
from portal.web.lists import (
    Action,
    CodeColumn,
    MoneyColumn,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from settlement.dunning import interest, operations, queries
from settlement.dunning.models import LatePayment, ReferenceRate
from settlement.invoicing.models import Invoice
from settlement.payments.booking import open_amount
from settlement.payments.views import Tab


class CaseTable(Table):
    invoice = CodeColumn(_("Invoice"), linkify=lambda record: record.get_absolute_url())
    organisation = tables.Column(_("Organisation"))
    debtor = tables.Column(_("Owed by"), accessor="invoice__total")
    due_date = WhenColumn(_("Due"))
    grace_until = WhenColumn(_("Last deadline"))
    interest = MoneyColumn(_("Interest booked"))
    status = StatusColumn(_("Status"))

    def render_debtor(self, value: Decimal) -> str:
        return str(_("Member") if value > 0 else _("Platform"))


def late_panel(request: PageRequest, invoice: Invoice) -> dict[str, Any] | None:
    found = list(queries.cases().filter(invoice=invoice))
    return {"case": found[0]} if found else None


class Cases(Tab):
    title = _("Late payments")
    lead = _("A notice, three working days, then an incident. Whoever pays late owes interest.")
    table_class = CaseTable
    filterset_class = queries.LatePaymentFilters
    empty_text = _("Nothing has been paid late.")

    def rows(self) -> QuerySet[LatePayment]:
        return queries.cases()

    def actions(self) -> list[Action]:
        return [Action(_("Interest rates"), reverse("interest-rates"))]


class CaseDetail(Record):
    template_name = "settlement/dunning/case.html"
    source = queries.cases

    def load(self) -> None:
        super().load()
        case = self.subject
        self.title = _("Interest on %s") % case
        self.open_amount = abs(open_amount(case.invoice))
        self.stretches = queries.stretches_of(case.invoice, case.due_date)
        self.accrued = interest.total(self.stretches)
        incidents = PaymentIncident.objects.filter(organisation=case.organisation_id).count()
        self.is_recurring = incidents > 1 and not cash_requirement(case.organisation_id)


class Waive(Step):
    access = Permission.SETTLE
    title = _("Waive interest")
    source = queries.cases
    argument = "case"
    operation = operations.waive
    form_class = ReasonForm
    consequence = _(
        "No interest is charged on this invoice, and any that is booked is credited back. "
        "This cannot be undone. A payment incident stands."
    )
    submit_label = _("Waive")
    success = _("The interest is waived.")

    def load(self) -> None:
        super().load()
        self.lead = f"{self.subject} · {self.subject.organisation}"


class RateTable(Table):
    start_date = WhenColumn(_("Applies from"))
    rate = NumberColumn(_("Reference rate"))
    interest_rate = NumberColumn(_("Interest rate"))

    def render_rate(self, value: Decimal) -> str:
        return formats.percent(value)

    render_interest_rate = render_rate


class Rates(Tab):
    title = _("Interest rates")
    lead = _("Eight points above the reference rate, rounded up to a half point (Art. 46.4).")
    table_class = RateTable
    empty_text = _("No reference rate is entered. Interest is booked once there is one.")

    def rows(self) -> QuerySet[ReferenceRate]:
        return queries.rates()

    def actions(self) -> list[Action]:
        may_set = self.actor.can(Permission.SETTLE)
        return [Action(_("Enter a rate"), reverse("interest-rate-new"))] if may_set else []


class RateForm(forms.Form):
    start_date = DayField(label=_("Applies from"), help_text=_("Usually 1 January or 1 July."))
    rate = NumberField(label=_("Reference rate (%)"), help_text=_("Without the eight points."))


class RateNew(FormPage):
    access = Permission.SETTLE
    title = _("Enter a reference rate")
    lead = _("Interest that is already booked for later days is corrected on the next invoice.")
    form_class = RateForm

    def load(self) -> None:
        self.cancel_url = reverse("interest-rates")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        start_date, rate = data["start_date"], data["rate"] / 100
        operations.set_reference_rate(actor=self.actor, start_date=start_date, rate=rate)
        return self.done(_("The rate is entered."), "interest-rates")
