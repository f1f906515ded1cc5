from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral import credit, operations, tax
from participants.collateral.forms import TransferForm, VatRateForm
from participants.collateral.models import VatRate
from participants.ledger import queries as ledger
from participants.ledger.views import EntryTable
from participants.organisations import queries as organisations
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import formats, time
from portal.access import Actor, Permission
from portal.web.lists import Action, CodeColumn, ListPage, MoneyColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from portal.web.work import WorkItem


def credit_panel(
    request: PageRequest, organisation: Organisation | None = None
) -> dict[str, Any] | None:
    organisation = organisation or request.actor.organisation
    if organisation.kind != Kind.NETWORK_USER or not organisation.is_approved:
        return None
    position = credit.position(organisation, at=time.now())
    return {"position": position, "platform": organisations.platform}


def missing_vat_rate(actor: Actor) -> Iterator[WorkItem]:
    now = time.now()
    if tax.domestic_rate(timezone.localdate(now)) is None:
        title = str(_("Enter the VAT rate: credit limits and invoices need it"))
        yield WorkItem(str(_("Set-up")), title, now, reverse("vat-rate-new"), "CH-IT Art. 21.3")


class _CreditPage(Page):
    template_name = "participants/collateral/credit.html"
    organisation: Organisation

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        organisation = self.organisation
        latest = ledger.entries().filter(organisation=organisation)[:10]
        return super().get_context_data(
            position=credit.position(organisation, at=time.now()),
            holds=credit.holds(organisation),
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
    collateral = MoneyColumn(_("Collateral"))
    outstanding = MoneyColumn(_("Outstanding"))
    limit = MoneyColumn(_("Credit limit"))


class CollateralList(ListPage):
    access = Permission.MANAGE_COLLATERAL
    title = _("Collateral")
    lead = _("Choose a company to record a deposit. What open bids hold is sealed, and left out.")
    table_class = PositionTable
    filterset_class = organisations.MemberFilters
    empty_text = _("Network users appear here once you approve them.")

    def rows(self) -> QuerySet[Organisation]:
        return organisations.network_users()

    def records(self, rows: Any) -> list[credit.Position]:
        return list(credit.positions(list(rows), at=time.now()).values())


class DepositNew(FormPage):
    access = Permission.MANAGE_COLLATERAL
    lead = _("The deposit raises the company's credit limit at once.")
    form_class = TransferForm
    submit_label = _("Record deposit")

    def load(self) -> None:
        self.member = get_object_or_404(organisations.network_users(), eic=self.kwargs["eic"])
        self.title = _("Cash deposit of %s") % self.member.name
        self.cancel_url = reverse("member-credit", args=[self.member.eic])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        entry = operations.record_deposit(actor=self.actor, organisation=self.member, **data)
        amount = formats.money(entry.amount, entry.currency)
        return self.done(_("The deposit of %s is recorded.") % amount, self.cancel_url)


class VatRateTable(Table):
    start_date = WhenColumn(_("Applies from"))
    rate = tables.Column(_("Rate"))

    def render_rate(self, record: VatRate) -> str:
        return formats.percent(record.rate)


class VatRateList(ListPage):
    access = Permission.SETTLE
    title = _("VAT rates")
    lead = _(
        "What members in the platform's own country pay. Of two for one day, the upper counts."
    )
    table_class = VatRateTable
    empty_text = _("Enter the rate before the first auction: credit limits and invoices need it.")

    def rows(self) -> QuerySet[VatRate]:
        return tax.rates()

    def actions(self) -> list[Action]:
        return [Action(_("New rate"), reverse("vat-rate-new"))]


class VatRateNew(FormPage):
    access = Permission.SETTLE
    title = _("New VAT rate")
    form_class = VatRateForm
    submit_label = _("Save rate")
    cancel_url = reverse_lazy("vat-rates")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        rate = data["rate"] / 100
        operations.set_vat_rate(actor=self.actor, start_date=data["start_date"], rate=rate)
        return self.done(_("The rate is saved."), "vat-rates")
