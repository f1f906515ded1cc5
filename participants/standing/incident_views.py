from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit
from participants.collateral.forms import ReasonForm
from participants.collateral.operations import euros
from participants.collateral.pages import MemberStep, Record, Step, Tab
from participants.guarantees.queries import callable_now
from participants.ledger import queries as ledger
from participants.standing import (
    calls,
    forms,
    incidents,
    letters,
    payment_incidents,
    queries,
)
from portal import formats, time
from portal.access import Permission
from portal.documents.queries import by_key
from portal.web.lists import CodeColumn, MoneyColumn, StatusColumn, Table, WhenColumn


class CollateralIncidentTable(Table):
    notified_at = WhenColumn(_("Notified"))
    organisation = tables.Column(_("Organisation"))
    cause = tables.Column(_("Incident"), linkify=True)
    amount = MoneyColumn(_("Demanded"))
    due_at = WhenColumn(_("Remedy by"))
    status = StatusColumn(_("Status"))


class CollateralIncidentList(Tab):
    title = _("Collateral incidents")
    lead = _("Collateral that falls short must be increased within two working days (Art. 23).")
    table_class = CollateralIncidentTable
    filterset_class = queries.CollateralIncidentFilters
    empty_text = _(
        "None. One is raised when collateral is insufficient, or not renewed or restored."
    )

    def rows(self) -> QuerySet[Any]:
        return queries.collateral_incidents()


class CollateralIncidentDetail(Record):
    template_name = "participants/standing/collateral_incident.html"
    title = _("Collateral incident")
    source = queries.collateral_incidents

    def load(self) -> None:
        super().load()
        now = time.now()
        self.missing = incidents.missing(self.subject, now)
        self.is_overdue = self.subject.due_at <= now


class CollateralIncidentNew(MemberStep):
    title = submit_label = _("Register collateral incident")
    consequence = _(
        "For new collateral that does not comply (Art. 23.1(c)); the portal finds the other "
        "incidents itself. The member gets two working days to add the amount."
    )
    form_class = forms.CollateralIncidentForm
    operation = incidents.register
    back_route = "member-standing"
    success = _("The incident is registered, and the member is told.")


class CollateralIncidentClose(Step):
    access = Permission.MANAGE_COLLATERAL
    title = submit_label = _("Close incident")
    consequence = _("The member no longer has to add the collateral that is missing.")
    source = queries.collateral_incidents
    argument = "incident"
    form_class = ReasonForm
    operation = incidents.close
    success = _("The incident is closed.")


class PaymentIncidentTable(Table):
    registered_at = WhenColumn(_("Registered"))
    organisation = tables.Column(_("Organisation"))
    reference = CodeColumn(_("Invoice"), linkify=True)
    amount = MoneyColumn(_("Unpaid then"))
    open_amount = MoneyColumn(_("Still open"))


class PaymentIncidentList(Tab):
    title = _("Payment incidents")
    lead = _("After one, the platform may call on the collateral (Art. 24, 46).")
    table_class = PaymentIncidentTable
    filterset_class = queries.PaymentIncidentFilters
    empty_text = _("None. One is registered from a member’s standing when an invoice stays unpaid.")

    def rows(self) -> QuerySet[Any]:
        return queries.payment_incidents()


class PaymentIncidentDetail(Record):
    template_name = "participants/standing/payment_incident.html"
    source = queries.payment_incidents

    def load(self) -> None:
        super().load()
        self.title = _("Payment incident %s") % self.subject
        made = queries.calls().filter(incident=self.subject)
        self.calls = [(call, by_key(letters.demand_key(call))) for call in made]


class PaymentIncidentNew(MemberStep):
    title = submit_label = _("Register payment incident")
    consequence = _(
        "This is possible three working days after the overdue notice (Art. 46.1). It cannot be "
        "undone, and three in a calendar year are a ground for termination."
    )
    form_class = forms.PaymentIncidentForm
    operation = payment_incidents.register_payment_incident
    back_route = "member-standing"
    dangerous = True
    success = _("The incident is registered, and the member is told.")

    def get_form(self, form_class: Any = None) -> Any:
        form, pk = super().get_form(), self.subject.pk
        form.fields["reference"].choices = [
            (number, f"{number}, {formats.money(amount, currency)}")
            for currency in ledger.currencies(pk)
            for number, amount in ledger.open_invoices(pk, currency).items()
            if amount > 0
        ] or [("", _("No invoice is unpaid"))]
        return form


class CallNew(Step):
    access = Permission.MANAGE_COLLATERAL
    title = submit_label = _("Call on collateral")
    consequence = _(
        "The amount settles the invoice and leaves the collateral for good. The member must "
        "restore it in two working days. For a guarantee, you get the demand to send to its bank."
    )
    source = queries.payment_incidents
    argument = "incident"
    form_class = forms.CallForm
    operation = calls.call_collateral
    dangerous = True
    success = _("The collateral is called.")

    def get_form(self, form_class: Any = None) -> Any:
        member = self.subject.organisation
        self.initial = {"amount": queries.open_amount(self.subject)}
        self.lead = f"{member} · {self.subject}"
        form = super().get_form()
        deposit = credit.position(member, at=time.now()).deposit
        form.fields["guarantee"].empty_label = _("Cash deposit, %s") % euros(deposit)
        form.fields["guarantee"].queryset = callable_now(member.pk)
        return form


class CallPaid(Step):
    access = Permission.MANAGE_COLLATERAL
    title = submit_label = _("Record the guarantor’s payment")
    source = queries.calls
    argument = "call"
    form_class = forms.GuarantorPaymentForm
    operation = calls.record_guarantor_payment
    success = _("The payment is recorded.")

    def load(self) -> None:
        super().load()
        self.lead = f"{self.subject} · {euros(self.subject.amount)}"


class CashRequire(MemberStep):
    title = submit_label = _("Require cash")
    consequence = _(
        "After that day the member’s guarantees count for no auction, and it can submit no new "
        "one from now on. This needs a recurring payment incident (Art. 46.2)."
    )
    form_class = forms.CashForm
    operation = calls.require_cash
    back_route = "member-standing"
    dangerous = True
    success = _("The member is told to change to cash.")


class GuaranteesAllow(MemberStep):
    title = submit_label = _("Allow guarantees again")
    consequence = _("The member’s guarantees count again, and it can submit new ones.")
    operation = calls.allow_guarantees
    back_route = "member-standing"
    success = _("Guarantees are allowed again.")
