from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.contracts import concluding, portfolio, queries
from auctions.contracts.models import Contract
from auctions.lifecycle.models import Auction, gas_period_label
from auctions.mechanisms.gas_calendar.days import ZONE
from auctions.rights.models import Holding
from portal import formats
from portal.access import Permission
from portal.documents.queries import by_key
from portal.errors import Invalid
from portal.web.forms import show_refusal
from portal.web.lists import CodeColumn, ListPage, MoneyColumn, NumberColumn, Table, WhenColumn
from portal.web.pages import Page
from portal.web.request import PageRequest

MAX_CHARTS = 12


class _GasList(ListPage):
    template_name = "auctions/contracts/list.html"

    @property
    def tabs(self) -> list[tuple[str, Any]]:
        if not self.actor.can(Permission.VIEW_RIGHTS):
            return []
        tabs = [("gas-portfolio", _("Portfolio")), ("gas-movements", _("Movements"))]
        if self.actor.can(Permission.VIEW_DOCUMENTS):
            tabs.insert(1, ("gas-contracts", _("Contracts")))
        return tabs


class ContractTable(Table):
    """Columns that are not visible are in the export."""

    number = CodeColumn(_("Contract"), linkify=True)
    bundled_with = tables.Column(_("Bundled with"), visible=False)
    concluded_at = WhenColumn(_("Concluded"), visible=False)
    reference = tables.Column(_("Auction"), visible=False)
    organisation = tables.Column(_("Network user"), "statement__network_user__name")
    user_eic = tables.Column(_("Network user's EIC"), "statement__network_user__eic", visible=False)
    operator = tables.Column(_("Operator"), "statement__operator__name")
    point = tables.Column(_("Point"), "statement__point")
    point_eic = tables.Column(_("Point's EIC"), "statement__point_eic", visible=False)
    flow = tables.Column(_("Flow direction"), "statement__flow_direction", visible=False)
    runtime = tables.Column(_("Product"))
    quality = tables.Column(_("Quality"), "statement__quality", visible=False)
    period = tables.Column(_("Service"), empty_values=(), exclude_from_export=True)
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)
    quantity = NumberColumn(_("Capacity"))
    unit = tables.Column(_("Unit"), "statement__unit", visible=False)
    fee = MoneyColumn(_("Fee"))
    currency = tables.Column(_("Currency"), visible=False)

    def render_period(self, record: Contract) -> str:
        return gas_period_label(record.start, record.end)

    def render_quantity(self, record: Contract) -> str:
        return f"{formats.number(record.quantity)} {record.statement.unit}"

    def value_quantity(self, record: Contract) -> int:
        return record.quantity


class UsersTable(ContractTable):
    class Meta:
        exclude = ("organisation", "user_eic")


class OperatorsTable(ContractTable):
    class Meta:
        exclude = ("operator",)


class Archive(_GasList):
    access = Permission.VIEW_DOCUMENTS
    title = _("Gas contracts")
    lead = _("One contract with each operator. They cannot be changed, and are kept for ten years.")
    table_class = ContractTable
    filterset_class = queries.ContractFilters
    empty_text = _("A contract appears here as soon as a gas auction closes with a successful bid.")

    def load(self) -> None:
        if not self.actor.is_platform:
            sells = self.actor.can(Permission.FOLLOW_SALES)
            self.table_class = OperatorsTable if sells else UsersTable  # type: ignore[misc]

    def rows(self) -> QuerySet[Contract]:
        return queries.contracts()


class ContractPage(Page):
    access = Permission.VIEW_DOCUMENTS
    template_name = "auctions/contracts/detail.html"

    def load(self) -> None:
        self.contract = get_object_or_404(queries.contracts(), number=self.kwargs["number"])
        self.title = _("Contract %s") % self.contract

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        contract = self.contract
        return super().get_context_data(
            contract=contract,
            terms=contract.statement,
            zone=ZONE,
            twins=queries.contracts().filter(number__in=contract.bundled_with.split()),
            auction=Auction.objects.filter(code=contract.reference).first(),
            instalments=concluding.monthly(contract.fee, contract.start, contract.end),
            document=by_key(queries.copy_for(self.actor, contract)),
        )


class _StockTable(Table):
    point = tables.Column(_("Point"))
    sellers = tables.Column(_("Operators"))
    quality = tables.Column(_("Quality"))
    start = WhenColumn(_("From"))
    end = WhenColumn(_("To"))
    quantity = NumberColumn(_("Capacity"))
    unit = tables.Column(_("Unit"))


def _cells(stock: portfolio.Stock, period: Any) -> dict[str, Any]:
    return {
        "point": str(stock.place),
        "sellers": stock.sellers,
        "quality": stock.quality,
        "unit": stock.grade.unit,
        **{name: getattr(period, name) for name in ("start", "end", "quantity")},
    }


class Portfolio(_GasList):
    access = Permission.VIEW_RIGHTS
    template_name = "auctions/contracts/portfolio.html"
    title = _("Gas portfolio")
    lead = _("What you hold at each point. A bundle counts once.")
    table_class = _StockTable
    empty_text = _("You hold no gas capacity on these gas days.")

    def load(self) -> None:
        self.window = queries.WindowForm(self.request.GET)
        self.positions = []
        if self.window.is_valid():
            try:
                days = self.window.cleaned_data
                self.positions = portfolio.positions(self.actor.organisation, **days)
            except Invalid as refusal:
                show_refusal(self.window, refusal)

    def rows(self) -> list[dict[str, Any]]:
        return [_cells(each.stock, run) for each in self.positions for run in each.held]

    def charts(self) -> list[tuple[portfolio.Stock, str]]:
        return [(each.stock, portfolio.chart(each)) for each in self.positions[:MAX_CHARTS]]


class MovementTable(Table):
    booked_at = WhenColumn(_("Booked"))
    kind = tables.Column(_("Event"))
    source = CodeColumn(_("Source"))
    point = tables.Column(_("Point"), empty_values=())
    quality = tables.Column(_("Quality"), empty_values=())
    period = tables.Column(_("Service"), empty_values=(), exclude_from_export=True)
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)
    quantity = NumberColumn(_("Capacity"))
    unit = tables.Column(_("Unit"), empty_values=())

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stocks = portfolio.Stocks()

    def render_point(self, record: Holding) -> str:
        return str(self.stocks[record.place_key, record.grade].place)

    def render_quality(self, record: Holding) -> str:
        return self.stocks[record.place_key, record.grade].quality

    def render_period(self, record: Holding) -> str:
        return gas_period_label(record.start, record.end)

    def render_unit(self, record: Holding) -> str:
        return self.stocks[record.place_key, record.grade].grade.unit


class Movements(_GasList):
    access = Permission.VIEW_RIGHTS
    title = _("Gas movements")
    lead = _("Every change to your gas capacity. Their sum at any instant is what you hold.")
    table_class = MovementTable
    filterset_class = queries.MovementFilters
    empty_text = _("Capacity that you win appears here.")

    def rows(self) -> QuerySet[Holding]:
        return queries.movements(self.actor.organisation)


def auction_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    """The viewer's contracts and confirmation, on a closed gas auction's page."""
    if not (auction.is_gas and auction.is_closed and request.actor):
        return None
    found = list(queries.contracts().filter(reference=auction.code))
    document = by_key(queries.confirmation_key(request.actor.organisation, auction.code))
    return {"contracts": found, "document": document} if found or document else None


def has_held_gas(request: PageRequest) -> bool:
    return bool(request.actor and queries.movements(request.actor.organisation).exists())


def has_contracts(request: PageRequest) -> bool:
    return Contract.objects.exists()
