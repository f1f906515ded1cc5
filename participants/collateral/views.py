from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.collateral import breakdown, credit, history, operations, queries
from participants.collateral.forms import DepositForm, InterestForm
from participants.collateral.pages import MemberStep, Tab
from participants.ledger import queries as ledger
from participants.ledger.views import EntryTable
from participants.organisations import queries as organisations
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import codes, formats, time
from portal.access import Permission
from portal.web.lists import Action, CodeColumn, MoneyColumn, Table, WhenColumn
from portal.web.pages import Page
from portal.web.request import PageRequest


def credit_panel(
    request: PageRequest, organisation: Organisation | None = None
) -> dict[str, Any] | None:
    organisation = organisation or request.actor.organisation
    if organisation.kind != Kind.NETWORK_USER or organisation.status in ("applied", "refused"):
        return None
    position = credit.position(organisation, at=time.now())
    return {"position": position, "platform": organisations.platform}


class _CreditPage(Page):
    template_name = "participants/collateral/credit.html"
    organisation: Organisation

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = time.now()
        position = credit.position(self.organisation, at=now)
        latest = ledger.entries().filter(organisation=self.organisation)[:10]
        return super().get_context_data(
            position=position,
            lines=list(breakdown.lines(position, now)),
            chart=history.chart(history.days(position, now), position.currency),
            entries=EntryTable(latest, exclude=["organisation"]),
            platform=organisations.platform,
        )


class OwnCredit(_CreditPage):
    access = Permission.VIEW_CREDIT
    title = _("Credit")
    lead = _("Your bids are checked against this limit when a gate closes.")

    def load(self) -> None:
        self.organisation = self.actor.organisation


class MemberCredit(_CreditPage):
    access = Permission.MANAGE_COLLATERAL
    lead = _("What open bids hold is sealed, and is not in these figures.")

    def load(self) -> None:
        self.organisation = get_object_or_404(organisations.network_users(), eic=self.kwargs["eic"])
        self.title = _("Credit of %s") % self.organisation.name


class PositionTable(Table):
    organisation = tables.Column(
        _("Network user"), linkify=("member-credit", [tables.A("organisation__eic")])
    )
    organisation__eic = CodeColumn(_("EIC"))
    deposit = MoneyColumn(_("Cash"))
    guaranteed = MoneyColumn(_("Guarantees"))
    outstanding = MoneyColumn(_("Outstanding"))
    limit = MoneyColumn(_("Credit limit"))


class CollateralList(Tab):
    title = _("Collateral")
    lead = _("Choose a company to record a deposit. What open bids hold is sealed, and left out.")
    table_class = PositionTable
    filterset_class = organisations.MemberFilters
    empty_text = _("Network users appear here once you approve them.")

    def get(self, request: Any, **kwargs: Any) -> Any:
        """A member's first tab is its business account."""
        page = super().get if self.actor.is_platform else BusinessAccount.as_view()
        return page(request)

    def rows(self) -> QuerySet[Organisation]:
        return organisations.network_users()

    def records(self, rows: Any) -> list[credit.Position]:
        return list(credit.positions(list(rows), at=time.now()).values())


class DepositNew(MemberStep):
    title = _("Cash deposit")
    consequence = _("The deposit raises the company's credit limit at once.")
    form_class = DepositForm
    submit_label = _("Record deposit")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        entry = operations.record_deposit(actor=self.actor, organisation=self.subject, **data)
        amount = formats.money(entry.amount, entry.currency)
        return self.done(_("The deposit of %s is recorded.") % amount, self.cancel_url)


class InterestNew(MemberStep):
    title = _("Interest on the deposit")
    consequence = _("What is left after tax and charges is added to the deposit (Art. 18(f)).")
    form_class = InterestForm
    operation = operations.record_interest
    submit_label = _("Record interest")
    success = _("The interest is recorded.")


class StatementTable(Table):
    value_date = WhenColumn(_("Value date"))
    organisation = tables.Column(_("Organisation"))
    description = tables.Column(_("Movement"))
    reference = CodeColumn(_("Reference"), linkify=lambda record: record.link or None)
    change = MoneyColumn(_("Amount"))
    balance = MoneyColumn(_("Balance"))


class BusinessAccount(Tab):
    title = _("Business account")
    table_class = StatementTable
    filterset_class = queries.StatementFilters
    empty_text = _("Deposits, interest, withdrawals and calls appear here.")

    def load(self) -> None:
        if self.actor.is_platform:
            self.lead = _("Every movement of cash collateral, with the member’s balance after it.")
        else:
            self.lead = _(
                "To deposit, transfer euros from an account in your name to %(iban)s with the "
                "reference %(eic)s."
            ) % {
                "iban": codes.spaced_iban(organisations.platform().iban),
                "eic": self.actor.organisation.eic,
            }

    def rows(self) -> QuerySet[Any]:
        return queries.statement()

    def actions(self) -> list[Action]:
        if self.actor.is_platform or not self.actor.can(Permission.MANAGE_ORGANISATION):
            return []
        return [Action(_("Withdraw cash"), f"{reverse('modification-new')}?kind=withdrawal")]
