from collections.abc import Iterable
from typing import Any, ClassVar

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from portal import time
from portal.access import Access, Audience, Permission
from portal.errors import Conflict
from portal.web.lists import Action
from portal.web.pages import FormPage, Page
from trading.secondary import operations, queries, words
from trading.secondary.models import Approvable, Side, Status, Transfer
from trading.secondary.views import forms
from trading.secondary.views.base import ActionPage, ReviewedPage


class _Facts:
    actor: Any

    def facts(self, record: Transfer) -> Iterable[words.Fact]:
        return words.trade_facts(record, self.actor)


class OfferBilaterally(_Facts, ReviewedPage):
    access: ClassVar[Access] = Permission.TRADE_BILATERALLY
    title = _("Offer capacity to a company")
    form_class: Any = forms.BilateralForm
    confirm_label = _("Make the offer")
    side: str = Side.SELL
    back = "transfers"

    def cancel_url(self) -> str:
        return reverse(self.back)

    def get_form_kwargs(self) -> dict[str, Any]:
        own, sells = self.actor.organisation, self.side == Side.SELL
        stocks = queries.held_stocks(own) if sells else queries.sold_stocks()
        return super().get_form_kwargs() | {"organisation": own, "sells": sells, "stocks": stocks}

    def operate(self, data: dict[str, Any]) -> Transfer:
        return operations.offer(actor=self.actor, side=self.side, **forms.arguments(data))

    def consequence(self) -> str:
        binding = _("You can withdraw the offer until it is accepted. From then on it binds you.")
        return f"{words.EFFECTS[self.record.kind]} {binding}"

    def finished(self) -> str:
        return _("The offer %s is made.") % self.record


class OfferToSell(OfferBilaterally):
    access = Permission.TRADE_ANONYMOUSLY
    title = _("Offer to sell on the board")
    form_class = forms.OfferForm
    back = "transfer-board"


class OfferToBuy(OfferToSell):
    title = _("Offer to buy on the board")
    form_class = forms.BuyForm
    side = Side.BUY


def decisions(record: Approvable, actor: Any, route: str) -> list[Action]:
    if not (actor.can(Permission.SELL) and actor.organisation_id in record.undecided_ids):
        return []
    return [
        Action(_("Approve"), reverse(f"{route}-approve", args=[record.pk])),
        Action(_("Reject"), reverse(f"{route}-reject", args=[record.pk])),
    ]


class TransferPage(Page):
    access = Audience.MEMBER
    template_name = "trading/secondary/detail.html"
    crumb = Action(_("Secondary trades"), reverse_lazy("transfers"))

    def load(self) -> None:
        self.record = transfer = queries.visible(self.kwargs["pk"])
        self.title = f"{transfer.get_kind_display()} {transfer}"
        self.lead = words.EFFECTS[transfer.kind]

    def columns(self) -> list[list[words.Fact]]:
        return [
            [*words.block_facts(self.record), *words.decision_facts(self.record)],
            list(words.trade_facts(self.record, self.actor)),
        ]

    def actions(self) -> list[Action]:
        transfer = self.record
        is_open = transfer.status == Status.OFFERED and time.now() < transfer.valid_until
        if not (is_open and self.actor.can(operations.permission(transfer))):
            return decisions(transfer, self.actor, "transfer")
        steps = {"accept": _("Accept")} | (
            {} if transfer.is_anonymous else {"decline": _("Decline")}
        )
        if transfer.offerer_id == self.actor.organisation_id:
            steps = {"withdraw": _("Withdraw")}
        return [
            Action(label, reverse(f"transfer-{step}", args=[transfer.pk]))
            for step, label in steps.items()
        ]


class _Step(_Facts, ActionPage):
    access: ClassVar[Access] = Permission.VIEW_RIGHTS

    def load(self) -> None:
        self.record = get_object_or_404(queries.transfers(), pk=self.kwargs["pk"])
        if self.access == Permission.VIEW_RIGHTS:
            self.actor.require(operations.permission(self.record))


class Accept(_Step):
    title = _("Accept the offer")
    submit_label = _("Accept, with binding effect")
    form_class = forms.PartyForm

    def load(self) -> None:
        self.record = queries.acceptable(self.kwargs["pk"])
        self.actor.require(operations.permission(self.record))
        if self.record.status != Status.OFFERED or time.now() >= self.record.valid_until:
            raise Conflict(_("%s is no longer on offer.") % self.record, code="not_on_offer")
        binding = _("You cannot go back. It takes effect once every operator has approved it.")
        self.lead = f"{words.EFFECTS[self.record.kind]} {binding}"

    def get_form_kwargs(self) -> dict[str, Any]:
        party = {"organisation": self.actor.organisation, "sells": self.record.side == Side.BUY}
        return super().get_form_kwargs() | party

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        # On a copy, so that a refusal shows the offer as it stands.
        transfer = queries.acceptable(self.record.pk)
        operations.accept(actor=self.actor, transfer=transfer, **data)
        return self.done(_("You have accepted the offer."), transfer)


class Withdraw(_Step):
    title = submit_label = _("Withdraw the offer")
    lead = _("Nobody can accept it any more, and its capacity is free again.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.withdraw(actor=self.actor, transfer=self.record)
        return self.done(_("The offer is withdrawn."), self.record)


class Decline(_Step):
    title = submit_label = _("Decline the offer")
    lead = _("The offer ends, and the seller is told.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.decline(actor=self.actor, transfer=self.record)
        return self.done(_("The offer is declined."), self.record)


class Approve(_Step):
    access = Permission.SELL
    title = submit_label = _("Approve the trade")

    def load(self) -> None:
        super().load()
        final = _("Once every operator has approved it, it cannot be undone.")
        self.lead = f"{words.EFFECTS[self.record.kind]} {final}"

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.approve(actor=self.actor, transfer=self.record)
        return self.done(_("You have approved the trade."), self.record)


class Reject(_Step):
    access = Permission.SELL
    title = submit_label = _("Reject the trade")
    lead = _("The trade ends for good, and the capacity stays with the seller.")
    form_class = forms.RejectionForm
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.reject(actor=self.actor, transfer=self.record, **data)
        return self.done(_("The trade is rejected."), self.record)


class PolicyPage(FormPage):
    access = Permission.SELL
    title = _("What you permit on the secondary market")
    lead = _("It applies at all your points, to what is offered or accepted from now on.")
    form_class = forms.PolicyForm
    cancel_url = reverse_lazy("transfers")

    def get_initial(self) -> dict[str, Any]:
        policy = queries.policy(self.actor.organisation)
        return {"kinds": policy.kinds, "approves_automatically": policy.approves_automatically}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_policy(actor=self.actor, **data)
        return self.done(_("Your settings are saved."), "transfers")
