from functools import partial
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.points.models import PointOperator
from auctions.validation.models import Status as Standing
from auctions.validation.models import Validation
from participants.organisations.roles import Role
from portal import formats
from portal.access import Actor, Permission
from portal.web.lists import Action, MoneyColumn, NumberColumn, StatusColumn, WhenColumn
from portal.web.request import PageRequest
from trading.secondary import queries, words
from trading.secondary.models import Side, Transfer
from trading.secondary.views.base import BlockTable, TabbedList


class _PricedTable(BlockTable):
    kind = tables.Column(_("Type"))
    price = NumberColumn(_("Unit price"))
    currency = tables.Column(_("Currency"), visible=False)

    def render_price(self, record: Transfer, value: Any) -> str:
        return f"{formats.exact_money(value)} {record.currency}"

    def value_price(self, value: Any) -> Any:
        return value


class _ViewersTable(_PricedTable):
    """What it shows of the traders depends on who looks."""

    def __init__(self, *args: Any, viewer: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.viewer = viewer


class TransferTable(_ViewersTable):
    sold_by = tables.Column(_("Seller"), empty_values=())
    bought_by = tables.Column(_("Buyer"), empty_values=())
    price = NumberColumn(_("Unit price"), visible=False)
    quality = tables.Column(_("Quality"), visible=False)
    status = StatusColumn(_("Status"))

    def render_sold_by(self, record: Transfer) -> str:
        return words.trader(record, Side.SELL, self.viewer)

    def render_bought_by(self, record: Transfer) -> str:
        return words.trader(record, Side.BUY, self.viewer)


class _TransferList(TabbedList):
    def load(self) -> None:
        table: Any = type(self).table_class
        self.table_class = partial(table, viewer=self.actor)  # type: ignore[misc, assignment]


class Trades(_TransferList):
    title = _("Secondary trades")
    lead = _("Offers and trades of gas capacity between network users, bilateral and anonymous.")
    table_class = TransferTable
    filterset_class = queries.TransferFilters
    empty_text = _("Nothing yet. Traders see an offer at once, and operators once it is accepted.")
    needs = (Permission.TRADE_BILATERALLY, Role.BILATERAL.label)

    def rows(self) -> QuerySet[Transfer]:
        return queries.transfers()

    def actions(self) -> list[Action]:
        if self.actor.can(Permission.SELL):
            return [Action(_("What you permit"), reverse("transfer-policy"))]
        if self.actor.can(Permission.TRADE_BILATERALLY):
            return [Action(_("Offer to a company"), reverse("transfer-new"))]
        return []


class BoardTable(_ViewersTable):
    side = tables.Column(_("Offer to"))
    valid_until = WhenColumn(_("Valid until"))

    class Meta:
        sequence = ("number", "side", "...")

    def render_side(self, record: Transfer, value: str) -> str:
        is_own = record.offerer_id == self.viewer.organisation_id
        return _("%s (yours)") % value if is_own else value


class Board(_TransferList):
    title = _("Anonymous board")
    lead = _("Offers to buy and sell. Traders never learn who is on the other side.")
    table_class = BoardTable
    filterset_class = queries.BoardFilters
    empty_text = _("Nothing is on offer at present.")
    needs = (Permission.TRADE_ANONYMOUSLY, Role.ANONYMOUS_MARKET.label)

    def rows(self) -> QuerySet[Transfer]:
        return queries.board()

    def actions(self) -> list[Action]:
        if not self.actor.can(Permission.TRADE_ANONYMOUSLY):
            return []
        return [
            Action(_("Offer to sell"), reverse("transfer-sell")),
            Action(_("Offer to buy"), reverse("transfer-buy")),
        ]


class ClearingTable(_PricedTable):
    quality = tables.Column(_("Quality"), visible=False)
    kind = tables.Column(_("Type"), visible=False)
    seller = tables.Column(_("Seller"), "seller__name")
    seller_eic = tables.Column(_("Seller's EIC"), "seller__eic", visible=False)
    buyer = tables.Column(_("Buyer"), "buyer__name")
    buyer_eic = tables.Column(_("Buyer's EIC"), "buyer__eic", visible=False)
    amount = MoneyColumn(_("Amount"))
    decided_at = WhenColumn(_("Approved"), visible=False)


class Clearing(TabbedList):
    access = Permission.SETTLE
    title = _("Clearing house")
    lead = _("Anonymous trades that have taken effect. Export them for the clearing house.")
    table_class = ClearingTable
    filterset_class = queries.ClearingFilters
    empty_text = _("A trade from the board appears here once its operators have approved it.")

    def rows(self) -> QuerySet[Transfer]:
        return queries.cleared()


def is_gas_user(request: PageRequest) -> bool:
    """Validated by an operator of a gas point."""
    operators = PointOperator.objects.values("organisation")
    return Validation.objects.filter(status=Standing.VALIDATED, operator__in=operators).exists()


def oversees_gas(request: PageRequest) -> bool:
    sides, actor = PointOperator.objects.all(), request.actor
    return (sides if actor.is_platform else sides.filter(organisation=actor.organisation)).exists()
