from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.mechanisms.tariffs import fee
from auctions.validation.models import Status as Standing
from auctions.validation.queries import validations
from participants.organisations.roles import Role
from portal import formats, time
from portal.access import Audience, Permission
from portal.web.forms import DayField, NumberField, ReasonForm, WallClockField, WholeNumberField
from portal.web.lists import Action, MoneyColumn, NumberColumn, StatusColumn, WhenColumn
from portal.web.pages import Page
from trading.congestion import queries
from trading.congestion.buy_backs import closing, operations
from trading.congestion.models import BuyBack
from trading.secondary import words
from trading.secondary.queries import sold_stocks
from trading.secondary.views.base import ActionPage, BlockTable, ReviewedPage, TabbedList
from trading.secondary.views.forms import BlockForm, arguments


def _price(buy_back: BuyBack, price: Any) -> str:
    return words.unit_price(price, buy_back.currency, buy_back.unit)


def _facts(buy_back: BuyBack) -> Iterator[words.Fact]:
    yield _("Bought back by"), buy_back.operator
    yield _("Product"), buy_back.product
    yield _("Reserve price"), _price(buy_back, buy_back.reserve_price)
    yield _("Maximum price"), _price(buy_back, buy_back.maximum_price)
    yield _("Bidding opens"), formats.when(buy_back.opens_at.replace(microsecond=0))
    yield _("Bidding closes"), formats.when(buy_back.closes_at)
    yield _("Open to"), _("Invited network users") if buy_back.invited else _("Every holder")
    if buy_back.reason:
        yield _("Cancelled because"), buy_back.reason


class BuyBackTable(BlockTable):
    quality = tables.Column(_("Quality"), visible=False)
    quantity = NumberColumn(_("Wanted"))
    operator = tables.Column(_("Operator"), visible=False)
    closes_at = WhenColumn(_("Bidding closes"))
    offered = NumberColumn(_("Offered"), visible=False)
    bought = NumberColumn(_("Bought"))
    highest_price = NumberColumn(_("Highest price"), visible=False)
    amount = MoneyColumn(_("Paid"))
    currency = tables.Column(_("Currency"), visible=False)
    status = StatusColumn(_("Status"))


class BuyBacks(TabbedList):
    access = Audience.PUBLIC
    title = _("Buy-back auctions")
    lead = _("An operator buys firm capacity back from its holders, the cheapest first.")
    table_class = BuyBackTable
    filterset_class = queries.BuyBackFilters
    empty_text = _("No operator has called a buy-back. Holders are told when one does.")
    needs = (Permission.OFFER_BUY_BACK, Role.BUY_BACK.label)

    def rows(self) -> QuerySet[BuyBack]:
        return queries.buy_backs()

    def actions(self) -> list[Action]:
        may = self.actor and self.actor.can(Permission.SELL)
        return [Action(_("Call a buy-back"), reverse("buy-back-new"))] if may else []


class CallForm(BlockForm):
    first_day = DayField(label=_("Gas day"))
    last_day: Any = None
    reserve_price = NumberField(
        label=_("Reserve price"), help_text=_("For one unit through the period, in your currency.")
    )
    maximum_price = NumberField(label=_("Maximum price"))
    opens_at = WallClockField(
        label=_("Bidding opens"), required=False, help_text=_("Empty: at once.")
    )
    minutes = WholeNumberField(label=_("Minutes of bidding"), initial=30)
    invited = forms.TypedMultipleChoiceField(
        label=_("Invite only"),
        required=False,
        help_text=_("With none chosen, every holder can bid."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        known = validations().filter(status=Standing.VALIDATED).order_by("organisation__name")
        by_eic = {each.organisation.eic: each.organisation for each in known}
        field: Any = self.fields["invited"]
        field.choices = [(eic, each.name) for eic, each in by_eic.items()]
        field.coerce = by_eic.__getitem__


class Call(ReviewedPage):
    access = Permission.SELL
    title = _("Call a buy-back")
    form_class = CallForm
    confirm_label = _("Call the buy-back")

    def cancel_url(self) -> str:
        return reverse("buy-backs")

    def get_form_kwargs(self) -> dict[str, Any]:
        own = self.actor.organisation_id
        stocks = [s for s in sold_stocks() if s.grade.is_firm and own in s.grade.operator_ids]
        return super().get_form_kwargs() | {"stocks": stocks}

    def facts(self, record: BuyBack) -> Iterator[words.Fact]:
        return _facts(record)

    def operate(self, data: dict[str, Any]) -> BuyBack:
        return operations.call(actor=self.actor, **arguments(data))

    def consequence(self) -> str:
        most = fee(self.record.maximum_price, self.record.quantity)
        message = _(
            "Holders are told at once. You pay up to %s, unless you cancel before bidding closes."
        )
        return message % formats.money(most, self.record.currency)

    def finished(self) -> str:
        return _("The buy-back %s is called.") % self.record


class BuyBackPage(Page):
    access = Audience.PUBLIC
    template_name = "trading/congestion/buy_back.html"
    crumb = Action(_("Buy-back auctions"), reverse_lazy("buy-backs"))

    def load(self) -> None:
        self.record = get_object_or_404(queries.buy_backs(), pk=self.kwargs["pk"])
        self.title = _("Buy-back %s") % self.record
        self.takes_part = queries.takes_part(self.record, self.actor)

    def columns(self) -> list[list[words.Fact]]:
        return [words.block_facts(self.record), list(_facts(self.record))]

    def actions(self) -> list[Action]:
        record, actor, now = self.record, self.actor, time.now()
        steps: dict[str, Any] = {}
        if not self.takes_part or record.has_ended or now >= record.closes_at:
            return []
        if actor.can(Permission.SELL):
            steps = {"cancel": _("Cancel the buy-back")}
        elif actor.can(Permission.OFFER_BUY_BACK) and now >= record.opens_at:
            steps = {"bid": _("Place a bid")}
            if queries.own_bid(record, actor.organisation_id):
                steps = {"bid": _("Change your bid"), "withdraw": _("Withdraw your bid")}
        return [
            Action(label, reverse(f"buy-back-{step}", args=[record.pk]))
            for step, label in steps.items()
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record, actor = self.record, self.actor
        awards = list(queries.awards(record)) if actor else []
        own = next((a for a in awards if a.organisation_id == actor.organisation_id), None)
        shows_book = self.takes_part and record.status == BuyBack.Status.OPEN
        return super().get_context_data(
            buy_back=record,
            book=queries.order_book(record, actor) if shows_book else None,
            awards=awards,
            outcome=own and closing.outcome(own),
        )


class BidForm(forms.Form):
    quantity = WholeNumberField(label=_("Capacity"))
    premium = NumberField(label=_("Premium"))


class Bid(ReviewedPage):
    access = Permission.OFFER_BUY_BACK
    form_class = BidForm
    confirm_label = _("Place the bid")

    def load(self) -> None:
        self.record = get_object_or_404(queries.buy_backs(), pk=self.kwargs["pk"])
        self.title, self.lead = _("Bid in %s") % self.record, _("Wanted: %s") % self.record.summary

    def get_initial(self) -> dict[str, Any]:
        own = queries.own_bid(self.record, self.actor.organisation_id)
        return {"quantity": own.quantity, "premium": f"{own.premium.normalize():f}"} if own else {}

    def get_form(self, form_class: Any = None) -> Any:
        form, record = super().get_form(form_class), self.record
        free = queries.free(record, self.actor.organisation_id)
        form.fields["quantity"].help_text = _("You have %s free.") % record.units(free)
        form.fields["premium"].help_text = _("From 0 to %(most)s, on top of %(reserve)s.") % {
            "most": formats.exact_money(record.highest_premium),
            "reserve": _price(record, record.reserve_price),
        }
        return form

    def facts(self, record: BuyBack) -> Iterator[words.Fact]:
        return _facts(record)

    def operate(self, data: dict[str, Any]) -> BuyBack:
        self.bid = operations.bid(actor=self.actor, buy_back=self.record, **data)
        return self.record

    def consequence(self) -> str:
        record, price = self.record, self.record.reserve_price + self.bid.premium
        return _(
            "You offer %(units)s at %(price)s: %(amount)s if all is bought. The operator may buy a "
            "part. The bid binds you when bidding closes, and replaces any earlier one."
        ) % {
            "units": record.units(self.bid.quantity),
            "price": _price(record, price),
            "amount": formats.money(fee(price, self.bid.quantity), record.currency),
        }

    def finished(self) -> Any:
        return _("Your bid is registered.")


class _Step(ActionPage):
    def load(self) -> None:
        self.record = get_object_or_404(queries.buy_backs(), pk=self.kwargs["pk"])

    def facts(self, record: BuyBack) -> Iterator[words.Fact]:
        return _facts(record)


class WithdrawBid(_Step):
    access = Permission.OFFER_BUY_BACK
    title = submit_label = _("Withdraw your bid")
    lead = _("You can bid again until bidding closes, behind earlier bids at the same price.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.withdraw_bid(actor=self.actor, buy_back=self.record)
        return self.done(_("Your bid is withdrawn."), self.record)


class Cancel(_Step):
    access = Permission.SELL
    title = submit_label = _("Cancel the buy-back")
    lead = _("Every bid falls away, and nothing is bought. The reason is public.")
    form_class = ReasonForm
    dangerous = True

    def load(self) -> None:
        own = queries.buy_backs().filter(operator=self.actor.organisation)
        self.record = get_object_or_404(own, pk=self.kwargs["pk"])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.cancel(actor=self.actor, buy_back=self.record, **data)
        return self.done(_("The buy-back is cancelled."), self.record)
