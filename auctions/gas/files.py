"""Offers for many auctions as a spreadsheet: a row for each auction."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auctions.gas import offers, queries
from auctions.gas.file_units import check_units
from auctions.gas.models import FIGURES, Offer
from participants.organisations.models import Organisation
from portal.errors import Invalid
from portal.spreadsheets import Column, Row, Table, read_table
from portal.web.downloads import table_download

# The first of each heads the template. They are part of the format, and so not translated.
_HEADINGS = {
    "capacity": ("Capacity", "offered capacity", "offered", "offer"),
    "reserve_price": ("Reserve price", "tariff"),
    "large_step": ("Large step", "large price step", "price step", "step"),
    "small_step": ("Small step", "small price step"),
    "minimum_price": ("Minimum price",),
    "premium_basis": ("Premium basis", "auction premium basis"),
    "bid_limit": ("Bid limit (%)", "bid limitation"),
    "notes": ("Notes", "additional text"),
}
_COLUMNS = [
    Column("auction", ("auction code", "auction id", "code")),
    Column("unit", required=False),
    Column("currency", required=False),
    *(
        Column(name, names, required=False, units=("%",) if name == "bid_limit" else ())
        for name, names in _HEADINGS.items()
    ),
]


def read_offers(content: bytes, operator: Organisation) -> list[dict[str, Any]]:
    """Rows for `enter_offers`. An empty cell clears its figure; a missing column leaves it."""
    table = read_table(content, _COLUMNS)
    names = [name for name in FIGURES if table.has(name)]
    if not names or not table.rows:
        message = _("The file needs a row for each auction, and a column such as Capacity.")
        raise Invalid.at("file", message, code="missing_column")
    if len(table.rows) > offers.MAX_AT_ONCE:
        raise Invalid.at("file", _("A file holds at most %d offers.") % offers.MAX_AT_ONCE)
    codes = [(table.text(row, "auction") or "").upper() for row in table.rows]
    own = {o.auction.code: o for o in queries.offers_of(operator).filter(auction__code__in=codes)}
    found: dict[str, dict[str, Any]] = {}
    for row, code in zip(table.rows, codes, strict=True):
        if code in found:
            table.fault(row, "auction", _("%s is listed twice.") % code, "duplicate")
        elif code in own:
            _check_units(table, row, own[code])
            figures = {name: _read(table, row, name, own[code]) for name in names}
            found[code] = {"auction": code, **figures}
        elif code:
            table.fault(row, "auction", _("you sell in no gas auction with this code."), "unknown")
    table.refuse_faults()
    return list(found.values())


def _read(table: Table, row: Row, name: str, offer: Offer) -> Any:
    if name == "notes":
        return (table.text(row, name, required=False) or "").replace("\N{NO-BREAK SPACE}", " ")
    if name == "capacity":
        return table.integer(row, name, required=False)
    return table.decimal(row, name, required=False, units=[_unit_of(name, offer)])


def _unit_of(figure: str, offer: Offer) -> str:
    in_per_cent = figure.endswith("step") and offer.auction.gas.premium_kind == "percent"
    return "%" if in_per_cent or figure == "bid_limit" else offer.currency


def _check_units(table: Table, row: Row, offer: Offer) -> None:
    unit = offer.auction.gas.unit
    check_units(
        table,
        row,
        unit=unit,
        named={"unit": unit, "currency": offer.currency},
        quantities=("capacity",),
        prices={name: _unit_of(name, offer) for name in offers.PRICES},
    )


def template(listed: Iterable[Offer]) -> HttpResponse:
    header = ["Auction", "Point", "Product", "Period", "Unit", "Currency"]
    rows = [
        [
            *(o.auction.code, str(o.auction.point), o.auction.gas.product_label),
            *(o.auction.period_label, o.auction.unit, o.currency),
            *(offers.trimmed(value) for value in o.figures.values()),
        ]
        for o in listed
    ]
    return table_download("gas-offers", header + [_HEADINGS[name][0] for name in FIGURES], rows)
