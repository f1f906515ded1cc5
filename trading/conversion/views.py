from collections.abc import Iterator
from typing import Any, ClassVar

import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.queries import by_code
from auctions.lifecycle.views import AuctionTable
from auctions.storage.queries import is_tso
from portal import formats
from portal.access import Access, Audience, Permission
from portal.web.forms import ReasonForm
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from trading.conversion import forms, operations, queries, rules
from trading.conversion.models import OPEN, ChangeRequest, Kind
from trading.secondary import words
from trading.secondary.views.base import ActionPage, BlockTable, ReviewedPage

ASK: dict[str, Any] = {
    Kind.CONVERSION: _("Request a conversion"),
    Kind.UPGRADE: _("Request an upgrade"),
}
PURPOSE: dict[str, Any] = {
    Kind.CONVERSION: _("Bundled capacity that you win replaces unbundled capacity that you hold."),
    Kind.UPGRADE: _("Capacity that you win replaces capacity of a lower quality that you hold."),
}


def _facts(record: ChangeRequest) -> Iterator[words.Fact]:
    yield _("Network user"), record.organisation
    origin = "" if record.deal_id else f" ({_('made outside this portal')})"
    yield _("Earlier contract"), record.contract + origin
    if any(record.balancing_groups):
        yield _("Balancing groups"), ", ".join(filter(None, record.balancing_groups))
    if auction := record.auction:
        yield _("Auction"), format_html('<a href="{}">{}</a>', auction.get_absolute_url(), auction)
        yield _("Requested"), _("During bidding") if record.is_ex_ante else _("After the auction")
    else:
        yield _("Booking"), record.reference
    if numbers := queries.new_contracts(record):
        yield _("New contract"), " + ".join(numbers)
    if record.asked != record.quantity:
        yield _("Asked for, before the result"), record.units(record.asked)


class RequestTable(BlockTable):
    kind = tables.Column(_("Type"))
    organisation = tables.Column(_("Network user"))
    contract = CodeColumn(_("Earlier contract"))
    reference = tables.Column(_("Auction or booking"), visible=False)
    status = StatusColumn(_("Status"))

    class Meta:
        sequence = ("number", "kind", "...")
        exclude = ("quality",)


class Requests(ListPage):
    access = Audience.MEMBER
    title = _("Conversions and upgrades")
    lead = _("Requests that newly won gas capacity replace capacity under an earlier contract.")
    table_class = RequestTable
    filterset_class = queries.RequestFilters
    empty_text = _("No request yet. Each transmission operator says which ones it takes.")

    def rows(self) -> QuerySet[ChangeRequest]:
        return queries.requests()

    def actions(self) -> list[Action]:
        if self.actor.can(Permission.SELL):
            return [Action(_("What we authorise"), reverse("change-policy"))]
        kinds = ASK if self.actor.can(Permission.BID) else {}
        return [Action(label, reverse("change-auctions", args=[k])) for k, label in kinds.items()]


def _kind(page: Page) -> str:
    if (kind := page.kwargs["kind"]) not in ASK:
        raise Http404
    page.title, page.lead = ASK[kind], PURPOSE[kind]
    return str(kind)


class ChoiceTable(AuctionTable):
    ask = tables.Column(
        _("Action"),
        linkify=("change-new", [tables.A("code"), tables.A("ask")]),
        exclude_from_export=True,
    )

    def render_ask(self) -> str:
        return str(_("Make a request"))


class Auctions(ListPage):
    access = Permission.BID
    table_class = ChoiceTable
    empty_text = _("No operator takes such a request in an auction that is open or that you won.")

    def load(self) -> None:
        self.kind = _kind(self)

    def rows(self) -> list[Auction]:
        found = queries.possible_auctions(self.actor.organisation, self.kind)
        for auction in found:
            vars(auction)["ask"] = self.kind
        return found


class Submit(ReviewedPage):
    access = Permission.BID
    form_class = forms.RequestForm
    confirm_label = _("Send the request")
    aliases = {"contract": "other_contract"}

    def load(self) -> None:
        self.kind, self.auction = _kind(self), by_code(self.kwargs["code"], GAS)
        auction = self.auction
        self.lead = f"{auction} · {auction.point} · {auction.period_label}. {self.lead}"

    def cancel_url(self) -> str:
        return self.auction.get_absolute_url()

    def get_form_kwargs(self) -> dict[str, Any]:
        own = {"organisation": self.actor.organisation, "kind": self.kind, "auction": self.auction}
        return super().get_form_kwargs() | own

    def facts(self, record: ChangeRequest) -> Iterator[words.Fact]:
        return _facts(record)

    def operate(self, data: dict[str, Any]) -> ChangeRequest:
        return operations.submit(actor=self.actor, kind=self.kind, auction=self.auction, **data)

    def consequence(self) -> str:
        sealed = _(
            "This is no bid: place that too. The operator sees the request once the auction has "
            "closed, and only as far as you have won."
        )
        return f"{sealed if self.record.is_ex_ante else ''} {operations.effect()}".strip()

    def finished(self) -> str:
        return _("%s is registered.") % self.record


class _OfRequest(Page):
    def load(self) -> None:
        self.record = get_object_or_404(queries.requests(), code=self.kwargs["code"])


class RequestPage(_OfRequest):
    access = Audience.MEMBER
    template_name = "trading/secondary/detail.html"
    crumb = Action(_("Conversions and upgrades"), reverse_lazy("change-requests"))

    def load(self) -> None:
        super().load()
        self.title = f"{self.record.get_kind_display()} {self.record}"
        self.lead = operations.effect()

    def columns(self) -> list[list[words.Fact]]:
        record = self.record
        return [words.block_facts(record), [*_facts(record), *words.decision_facts(record)]]

    def actions(self) -> list[Action]:
        record, actor, steps = self.record, self.actor, {}
        if actor.can(Permission.BID) and record.status in OPEN and not record.approved_by:
            steps = {"withdraw": _("Withdraw")}
        elif actor.can(Permission.SELL) and actor.organisation_id in record.undecided_ids:
            steps = {"approve": _("Approve"), "reject": _("Reject")}
        return [
            Action(v, reverse(f"change-request-{k}", args=[record.code])) for k, v in steps.items()
        ]


class _Step(_OfRequest, ActionPage):
    access: ClassVar[Access] = Permission.SELL

    def facts(self, record: ChangeRequest) -> Iterator[words.Fact]:
        return _facts(record)


class Withdraw(_Step):
    access = Permission.BID
    title = submit_label = _("Withdraw the request")
    lead = _("Your bids and contracts stay as they are.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.withdraw(actor=self.actor, request=self.record)
        return self.done(_("The request is withdrawn."), self.record)


class Approve(_Step):
    title = submit_label = _("Approve the request")
    lead = _("Make the change in your own system. The portal goes on invoicing both contracts.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.approve(actor=self.actor, request=self.record)
        return self.done(_("You have approved the request."), self.record)


class Reject(_Step):
    title = submit_label = _("Reject the request")
    lead = _("The network user keeps both contracts.")
    form_class = ReasonForm
    dangerous = True

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.reject(actor=self.actor, request=self.record, **data)
        return self.done(_("The request is rejected."), self.record)


class PolicyPage(FormPage):
    access = Permission.SELL
    title = _("Conversions and upgrades that we authorise")
    lead = _("Tick the products in whose auctions you take each kind of request.")
    form_class = forms.PolicyForm
    cancel_url = reverse_lazy("change-requests")

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(queries.policy_of(self.actor.organisation_id))

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_policy(actor=self.actor, **data)
        return self.done(_("Your settings are saved."), "change-requests")


def auction_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    actor, offered = request.actor, []
    known = list(queries.policies().filter(operator__in=auction.gas.operators))
    if not known:
        return None
    has_use = not auction.is_closed or rules.won(actor.organisation_id, auction.code)
    for kind, label in ASK.items() if has_use and actor.can(Permission.BID) else ():
        if takers := queries.takers(kind, auction, known):
            names = [
                _("%(name)s, until %(end)s") % {"name": p, "end": formats.when(p.deadline(auction))}
                if auction.is_closed
                else str(p)
                for p in takers
            ]
            offered.append((label, reverse("change-new", args=[auction.code, kind]), names))
    made = list(queries.requests().filter(auction=auction))
    return {"offered": offered, "made": made} if offered or made else None


def decides(request: PageRequest) -> bool:
    return is_tso(request.actor.organisation_id)
