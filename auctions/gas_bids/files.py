"""Bid files: a row for each bid, in one auction or in many."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from auctions.gas.file_units import check_units
from auctions.gas_bids import queries
from auctions.gas_bids.lines import Entry
from auctions.gas_bids.standing import Standing
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle.models import Auction
from portal.errors import Invalid
from portal.spreadsheets import Column, Row, Table, read_table
from portal.web.downloads import table_download

_COLUMNS = (
    Column("quantity", ["volume", "capacity", "bid quantity"]),
    Column("premium", ["auction premium", "surcharge"], required=False),
    Column("minimum", ["minimum quantity", "min"], required=False),
    Column("balancing group", ["group"], required=False),
    Column("unit", required=False),
    Column("premium unit", ["currency"], required=False),
    Column("round", ["bidding round"], required=False),
    Column("version", ["replaces"], required=False),
    Column("roll over", ["rollover"], required=False),
    # A price could include the reserve price or not, so such a column is found only to refuse it.
    Column("price", ["bid price", "unit price"], required=False),
)
_HEADER = (
    *("Auction", "Point", "Delivery", "Offered", "Unit", "Premium unit"),
    *("Round", "Balancing group", "Quantity", "Premium", "Minimum", "Roll over"),
)
_ANSWERS = {
    "yes": True,
    "true": True,
    "1": True,
    "x": True,
    "no": False,
    "false": False,
    "0": False,
}


def read_submissions(content: bytes, auction: Auction | None = None) -> list[Submission]:
    """With `auction`, the file need not name it. A row with no figures is no bid."""
    naming = Column("auction", ["auction code", "code"], required=auction is None)
    table = read_table(content, [naming, *_COLUMNS])
    if table.has("price"):
        message = _("Name the column “Premium”, and enter what you bid above the reserve price.")
        raise Invalid.at("file", message, code="ambiguous_column")
    by_code: dict[str, list[Row]] = {}
    for row in table.rows:
        if any(table.cell(row, key) is not None for key in ("quantity", "premium", "minimum")):
            code = table.text(row, "auction", required=auction is None) or str(auction or "")
            by_code.setdefault(code.upper(), []).append(row)
    table.refuse_faults()
    if not by_code:
        message = _("The file holds no bids. To withdraw bids, use the auction's page or the API.")
        raise Invalid.at("file", message, code="empty")
    auctions = {auction.code: auction} if auction else queries.by_codes(by_code)
    submissions = []
    for code, rows in by_code.items():
        if code in auctions:
            submissions.append(_submission(table, auctions[code], rows))
        elif auction:
            table.fault(rows[0], "auction", _("this is not the auction %s.") % auction, "unknown")
        else:
            table.fault(rows[0], "auction", _("there is no such gas auction."), "unknown")
    table.refuse_faults()
    return submissions


def _submission(table: Table, auction: Auction, rows: list[Row]) -> Submission:
    unit, money = auction.gas.unit, auction.gas.premium_unit
    for row in rows:
        check_units(
            table,
            row,
            unit=unit,
            named={"unit": unit, "premium unit": money},
            quantities=("quantity", "minimum"),
            prices={"premium": money},
        )
    entries: list[Entry] = [
        {
            "row": row.number,
            "round": table.integer(row, "round", required=False),
            "quantity": table.integer(row, "quantity"),
            "premium": table.decimal(row, "premium", required=False, units=[money]),
            "minimum": table.integer(row, "minimum", required=False),
            "balancing_group": table.text(row, "balancing group", required=False),
        }
        for row in rows
    ]
    versions = [table.integer(row, "version", required=False) for row in rows]
    return Submission(
        auction,
        entries,
        replaces=_the_one(table, rows, "version", versions),
        roll_over=_the_one(table, rows, "roll over", [_yes_or_no(table, row) for row in rows]),
    )


def _yes_or_no(table: Table, row: Row) -> bool | None:
    text = table.text(row, "roll over", required=False)
    if text and text.lower() not in _ANSWERS:
        table.fault(row, "roll over", _("enter yes or no."))
    return _ANSWERS.get((text or "").lower())


def _the_one(table: Table, rows: list[Row], column: str, values: list[Any]) -> Any:
    """What holds for a whole auction may be left out of a row, but cannot differ between rows."""
    given = [(row, value) for row, value in zip(rows, values, strict=True) if value is not None]
    for row, value in given:
        if value != given[0][1]:
            cause = _("row %d gives another value for this auction.") % given[0][0].number
            table.fault(row, column, cause, "conflicting")
    return given[0][1] if given else None


def template_download(name: str, standings: Iterable[Standing]) -> HttpResponse:
    """The company's present bids, and an empty row for each auction in which it has none."""
    return table_download(name, _HEADER, [row for each in standings for row in _rows(each)])


def _rows(standing: Standing) -> Iterator[list[object]]:
    auction, gas = standing.auction, standing.gas
    about = [auction.code, str(auction.point), auction.period_label, gas.offered, gas.unit]
    about += [gas.premium_unit if standing.takes_prices else None]
    roll_over = ("yes" if standing.roll_over else "no") if standing.takes_roll_over else None
    for line in standing.lines:
        priced = [line.premium, line.minimum] if standing.takes_prices else [None, None]
        yield [*about, line.round, line.group or None, line.quantity, *priced, roll_over]
    for name in () if standing.lines else standing.groups.names:
        yield [*about, standing.upcoming.number, name or None, None, None, None, roll_over]
