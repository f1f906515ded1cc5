from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import ReasonForm
from participants.collateral.pages import Record, Step
from portal import formats, time
from portal.access import Permission
from portal.web.forms import DayField, NumberField, ReasonField
from portal.web.lists import CodeColumn, MoneyColumn, StatusColumn, Table, WhenColumn
from portal.web.request import PageRequest
from settlement.disputes import operations, queries, remedies
from settlement.disputes.models import Cause, Dispute, Remedy
from settlement.invoicing.models import Invoice
from settlement.payments.views import Tab


class DisputeTable(Table):
    number = CodeColumn(_("Case"), linkify=True)
    invoice = CodeColumn(_("Invoice"), linkify=True)
    organisation = tables.Column(_("Organisation"))
    kind = tables.Column(_("Kind"))
    amount = MoneyColumn(_("Amount"))
    deadline = WhenColumn(_("Deadline"))
    status = StatusColumn(_("Status"))


def disputes_panel(request: PageRequest, invoice: Invoice) -> dict[str, Any] | None:
    if invoice.creditor_id:
        return None
    ends_at, found = queries.window_ends_at(invoice), queries.disputes().filter(invoice=invoice)
    return {
        "invoice": invoice,
        "ends_at": ends_at,
        "is_disputable": time.now() < ends_at,
        "table": DisputeTable(found, exclude=["invoice", "organisation"]),
    }


class Disputes(Tab):
    title = _("Disputes and corrections")
    lead = _("An invoice can be disputed for 15 working days, and must be paid all the same.")
    table_class = DisputeTable
    filterset_class = queries.DisputeFilters
    empty_text = _("To dispute an invoice or report an error in it, open the invoice.")

    def rows(self) -> QuerySet[Dispute]:
        return queries.disputes()


class DisputeDetail(Record):
    template_name = "settlement/disputes/dispute.html"
    source = queries.disputes

    def load(self) -> None:
        super().load()
        self.title = f"{self.subject.get_kind_display()} {self.subject.number}"
        self.correcting = queries.correcting_invoice(self.subject)
        self.interest = queries.interest_of(self.subject)


class ClaimForm(forms.Form):
    amount = NumberField(label=_("Amount in question"), help_text=_("With its taxes."))
    nature = ReasonField(label=_("What is wrong"), help_text=_("The other party reads this."))


class Claim(Step):
    access = Permission.MANAGE_ORGANISATION
    source = queries.disputable
    argument = "invoice"
    form_class = ClaimForm

    def load(self) -> None:
        operations.require_party(self.actor)
        super().load()
        total = formats.money(self.subject.total, self.subject.currency)
        self.lead = f"{self.subject.title} · {self.subject.buyer['name']} · {total}"


class DisputeNew(Claim):
    title = _("Dispute an invoice")
    for_user_admin = True
    operation = operations.raise_dispute
    consequence = _(
        "You must still pay by the due date. What proves not to have been payable is refunded "
        "with interest. Send the same notice by registered mail too (Art. 45)."
    )
    submit_label = _("Send dispute")
    success = _("The platform is notified of your dispute.")


class ErrorNew(Claim):
    title = _("Report an error")
    operation = operations.report_error
    consequence = _(
        "A confirmed error is corrected and settled within 30, 90 or 180 working days, by its "
        "cause (Art. 44.9). The invoice stays payable, and a correction bears no interest."
    )
    submit_label = _("Report error")
    success = _("The error is reported.")


class CaseStep(Step):
    access = Permission.SETTLE
    source = queries.disputes
    argument = "dispute"
    summary = "settlement/disputes/facts.html"


class LetterForm(forms.Form):
    letter_date = DayField(label=_("Arrived on"))


class Letter(CaseStep):
    title = _("Record the registered letter")
    operation = operations.record_letter
    form_class = LetterForm
    success = _("The letter is recorded.")


class CauseForm(forms.Form):
    cause = forms.ChoiceField(label=_("Cause"), choices=Cause.choices, widget=forms.RadioSelect)


class Classify(CaseStep):
    title = _("Name the error’s cause")
    operation = operations.classify
    form_class = CauseForm
    consequence = _("The deadline runs from the first notice, and the member is told it.")
    success = _("The deadline is set.")


class UpholdForm(forms.Form):
    remedy = forms.ChoiceField(
        label=_("Remedy"),
        choices=Remedy.choices,
        initial=Remedy.CREDIT_NOTE,
        widget=forms.RadioSelect,
    )
    net = NumberField(label=_("Net amount"), help_text=_("Taxes are added to it."))
    line = forms.ChoiceField(
        label=_("Line that was wrong"), required=False, help_text=_("Not needed for a credit note.")
    )
    reason = ReasonField(label=_("What was agreed or determined"))


class Uphold(CaseStep):
    """Shows the amounts first, and books them only if the form comes back unchanged."""

    title = _("Uphold and correct")
    template_name = "settlement/disputes/uphold.html"
    operation = operations.uphold
    form_class = UpholdForm
    submit_label = _("Show the amounts")
    success = _("The correction is booked.")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        lines = remedies.adjustable(self.subject)
        form.fields["line"].choices = [("", "–"), *((name, name) for name in lines)]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        terms = {name: data[name] for name in ("remedy", "net", "line")}
        effect = remedies.effect(self.subject, **terms)
        shown = f"{data['remedy']} {effect.total} {effect.offset}"
        if self.request.POST.get("shown") == shown:
            return super().perform(data)
        self.submit_label = _("Book the correction")
        return self.render_to_response(self.get_context_data(effect=effect, shown=shown, **terms))


class Reject(CaseStep):
    title = _("Reject")
    operation = operations.reject
    form_class = ReasonForm
    consequence = _("The case is closed for good, and the invoice stands as issued.")
    submit_label = _("Reject")
    success = _("The case is rejected.")
    dangerous = True


class Withdraw(CaseStep):
    access = Permission.MANAGE_ORGANISATION
    for_user_admin = True
    title = _("Withdraw")
    operation = operations.withdraw
    consequence = _("Once its 15 working days are over, the invoice cannot be disputed again.")
    submit_label = _("Withdraw")
    success = _("The case is withdrawn.")
