from collections.abc import Iterator
from typing import Any, ClassVar

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.organisations.roles import Role
from portal import time
from portal.access import Access, Audience, Permission
from portal.web.forms import ReasonForm
from portal.web.lists import Action, StatusColumn
from portal.web.pages import Page
from trading.congestion import queries
from trading.congestion.models import Reoffer, Surrender
from trading.congestion.surrenders import operations
from trading.secondary import capacity, words
from trading.secondary.queries import held_stocks
from trading.secondary.views import forms
from trading.secondary.views.base import ActionPage, BlockTable, ReviewedPage, TabbedList
from trading.secondary.views.trading import decisions


def _facts(surrender: Surrender) -> Iterator[words.Fact]:
    yield _("Network user"), surrender.organisation
    yield _("Contract"), " + ".join(capacity.numbers(surrender.deal))
    yield _("Product"), surrender.product
    if any(surrender.balancing_groups):
        yield _("Balancing groups"), ", ".join(filter(None, surrender.balancing_groups))


class SurrenderTable(BlockTable):
    organisation = tables.Column(_("Network user"))
    status = StatusColumn(_("Status"))


class Surrenders(TabbedList):
    title = _("Surrenders")
    lead = _("Capacity handed back to its operators, who offer it again in later auctions.")
    table_class = SurrenderTable
    filterset_class = queries.SurrenderFilters
    empty_text = _("Nothing is surrendered. Products longer than a day can be.")
    needs = (Permission.SURRENDER, Role.SURRENDER.label)

    def rows(self) -> QuerySet[Surrender]:
        return queries.surrenders()

    def actions(self) -> list[Action]:
        may = self.actor.can(Permission.SURRENDER)
        return [Action(_("Surrender capacity"), reverse("surrender-new"))] if may else []


class SurrenderForm(forms.PartyForm, forms.BlockForm):
    first_hour: Any = None


class Submit(ReviewedPage):
    access = Permission.SURRENDER
    title = _("Surrender capacity")
    form_class = SurrenderForm
    confirm_label = _("Surrender it")

    def cancel_url(self) -> str:
        return reverse("surrenders")

    def get_form_kwargs(self) -> dict[str, Any]:
        own = self.actor.organisation
        party = {"organisation": own, "sells": True, "stocks": held_stocks(own)}
        return super().get_form_kwargs() | party

    def facts(self, record: Surrender) -> Iterator[words.Fact]:
        return _facts(record)

    def operate(self, data: dict[str, Any]) -> Surrender:
        return operations.submit(actor=self.actor, **forms.arguments(data))

    def consequence(self) -> str:
        return f"{operations.effect()} {_('Meanwhile you cannot trade it.')}"

    def finished(self) -> str:
        return _("%s has gone to its operators.") % self.record


class SurrenderPage(Page):
    access = Audience.MEMBER
    template_name = "trading/congestion/surrender.html"
    crumb = Action(_("Surrenders"), reverse_lazy("surrenders"))

    def load(self) -> None:
        self.record = get_object_or_404(queries.surrenders(), pk=self.kwargs["pk"])
        self.title, self.lead = _("Surrender %s") % self.record, operations.effect()

    def columns(self) -> list[list[words.Fact]]:
        record = self.record
        return [words.block_facts(record), [*_facts(record), *words.decision_facts(record)]]

    def reoffers(self) -> QuerySet[Reoffer]:
        return self.record.reoffers.select_related("auction")

    def actions(self) -> list[Action]:
        if self.actor.can(Permission.SURRENDER) and operations.can_withdraw(
            self.record, time.now()
        ):
            return [Action(_("Withdraw"), reverse("surrender-withdraw", args=[self.record.pk]))]
        return decisions(self.record, self.actor, "surrender")


class _Step(ActionPage):
    access: ClassVar[Access] = Permission.SELL

    def load(self) -> None:
        self.record = get_object_or_404(queries.surrenders(), pk=self.kwargs["pk"])

    def facts(self, record: Surrender) -> Iterator[words.Fact]:
        return _facts(record)


class Withdraw(_Step):
    access = Permission.SURRENDER
    title = submit_label = _("Withdraw the surrender")
    lead = _("What is not sold yet is yours to trade again.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.withdraw(actor=self.actor, surrender=self.record)
        return self.done(_("The surrender is withdrawn."), self.record)


class Approve(_Step):
    title = submit_label = _("Approve the surrender")
    lead = _(
        "The portal adds it to each auction of this capacity that is published from then on, "
        "within its period. Do not add it to your own offer as well."
    )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.approve(actor=self.actor, surrender=self.record)
        return self.done(_("You have approved the surrender."), self.record)


class Reject(_Step):
    title = submit_label = _("Reject the surrender")
    lead = _("The capacity stays with the network user.")
    form_class = ReasonForm
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.reject(actor=self.actor, surrender=self.record, **data)
        return self.done(_("The surrender is rejected."), self.record)
