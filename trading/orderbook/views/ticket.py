"""The order ticket, a part of the trading page: fill in, review, confirm."""

from typing import Any
from uuid import uuid4

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_htmx.http import trigger_client_event

from portal.access import Permission
from portal.errors import Conflict, Refusal
from portal.web.forms import show_refusal
from portal.web.pages import Page
from trading.orderbook import queries
from trading.orderbook.models import Order, OrderBook
from trading.orderbook.orders import entry, terms, withdrawal
from trading.orderbook.views.forms import TicketForm


def _changed(response: HttpResponse) -> HttpResponse:
    return trigger_client_event(response, "book-changed")


class Ticket(Page):
    access = Permission.BID
    template_name = "trading/orderbook/ticket.html"
    book: OrderBook
    amending: Order | None = None

    def load(self) -> None:
        self.book = get_object_or_404(queries.books(), pk=self.kwargs["pk"])

    def form(self, data: Any = None) -> TicketForm:
        return TicketForm(data)

    def show(self, form: TicketForm, **context: Any) -> HttpResponse:
        book = self.amending.book if self.amending else self.book
        shown = {"form": form, "book": self.book, "ticket_book": book, "amending": self.amending}
        return self.render_to_response(shown | context)

    def get(self, request: Any, **kwargs: Any) -> Any:
        return self.show(self.form())

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        form, step = self.form(request.POST), request.POST.get("step")
        if form.is_valid() and step != "edit":
            data = form.cleaned_data
            try:
                if step == "confirm" and data["ticket"]:
                    return self.entered(self.perform(data))
                kind = Order.Type(data["type"]).label
                return self.show(form, preview=self.preview(data), kind=kind, ticket=uuid4())
            except Refusal as refusal:
                if refusal.code == "order_traded" and self.amending:
                    # The user now knows what is left, and may amend that.
                    told = request.POST.dict() | {"expected_left": self.amending.left}
                    (form := self.form(told)).full_clean()
                show_refusal(form, refusal)
        return self.show(form)

    def preview(self, data: dict[str, Any]) -> entry.Preview:
        book = self.amending.book if self.amending else self.book
        asked = {name: data[name] for name in ("side", "price", "quantity", "type")}
        checked = terms.read(book.session.venue, **asked)
        return entry.preview(actor=self.actor, book=book, terms=checked, replaces=self.amending)

    def perform(self, data: dict[str, Any]) -> Order:
        del data["expected_left"]
        return entry.submit_order(actor=self.actor, book=self.book, **data)

    def entered(self, order: Order) -> HttpResponse:
        self.amending = None
        form = TicketForm(initial={"side": order.side, "type": order.type})
        return _changed(self.show(form, entered=order))


class Amendment(Ticket):
    """`book` stays the page's product, to which the ticket returns afterwards."""

    def load(self) -> None:
        super().load()
        self.amending = self.order = get_object_or_404(queries.orders(), pk=self.kwargs["order"])

    def form(self, data: Any = None) -> TicketForm:
        order = self.order
        initial = {"side": order.side, "type": order.type, "price": order.price}
        form = TicketForm(
            data, initial=initial | {"quantity": order.left, "expected_left": order.left}
        )
        form.fields["side"].disabled = form.fields["type"].disabled = True
        return form

    def preview(self, data: dict[str, Any]) -> entry.Preview:
        withdrawal.still_open(self.actor, self.order)
        return super().preview(data)

    def perform(self, data: dict[str, Any]) -> Order:
        del data["side"], data["type"]
        return entry.amend_order(actor=self.actor, order=self.order, **data)


class _Withdrawal(Page):
    access = Permission.BID
    http_method_names = ["post"]

    def say(self, message: str, tone: str = "success") -> HttpResponse:
        context = {"message": message, "tone": tone}
        return _changed(TemplateResponse(self.request, "trading/orderbook/said.html", context))


class Withdraw(_Withdrawal):
    def post(self, request: Any, pk: int) -> HttpResponse:
        order = get_object_or_404(queries.orders(), pk=pk)
        try:
            order = withdrawal.withdraw_order(actor=self.actor, order=order)
        except Conflict as refusal:
            return self.say(refusal.message, "warning")
        facts = {"order": order, "left": order.left}
        return self.say(_("%(order)s: %(left)d MW withdrawn.") % facts)


class WithdrawAll(_Withdrawal):
    def post(self, request: Any, market: str) -> HttpResponse:
        venue = get_object_or_404(queries.venues(), market__code=market)
        count = withdrawal.withdraw_all(actor=self.actor, venue=venue)
        return self.say(ngettext("%d order withdrawn.", "%d orders withdrawn.", count) % count)
