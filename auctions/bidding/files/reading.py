"""Reads bids from a spreadsheet. The market's rules on them are checked elsewhere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from portal.errors import Invalid
from portal.periods import Slot
from portal.spreadsheets import SLOT_COLUMNS, Column, Heading, Row, Table, read_table, resolve_slots
from portal.spreadsheets.grid import shown

_PRICES = ("bid price", "prices", "preis", "prix", "prezzo")
_QUANTITIES = ("bid quantity", "quantities", "qty", "volume", "MW", "menge", "quantité", "quantità")
_AUCTION = Column("auction", ("auction code", "auction id"), required=False)
_AUCTION_CODE = re.compile(r"[A-Z][A-Z0-9-]{5,40}-[0-9]{6}-[0-9]{2}(?![0-9])", re.IGNORECASE)


@dataclass(frozen=True)
class FileBid:
    slot: int
    price: Decimal
    quantity: Decimal
    row: int


class PartlyRead(Invalid):
    """Some rows could not be read. `bids` holds the others, which may have faults of their own."""

    def __init__(self, refusal: Invalid, bids: list[FileBid]) -> None:
        super().__init__(refusal.message, faults=refusal.faults)
        self.bids = bids


def read_bids(
    content: bytes, *, code: str, slots: Sequence[Slot], zone: ZoneInfo, currency: str = "EUR"
) -> list[FileBid]:
    """The bids of a file in long or wide form, in the file's order.

    Raises `Invalid` with every fault, or `TooLarge`. A header with no bids gives an empty list.
    """
    price = Column("price", _PRICES, units=(currency, "MWh", "MW"), repeated=True)
    quantity = Column("quantity", _QUANTITIES, units=("MW",), repeated=True)
    table = read_table(content, [price, quantity, _AUCTION, *SLOT_COLUMNS])
    _refuse_another_auction(table, code)
    pairs = _pairs(table)

    rows = [row for row in table.rows if any(_is_filled(row, pair) for pair in pairs)]
    numbers = resolve_slots(table, rows, slots=slots, zone=zone, one_row_each=len(pairs) > 1)
    bids = []
    for row in rows:
        for pair in (pair for pair in pairs if _is_filled(row, pair)):
            amount, megawatts = (table.decimal(row, heading) for heading in pair)
            if amount is not None and megawatts is not None and row.number in numbers:
                bids.append(FileBid(numbers[row.number], _in_cents(amount), megawatts, row.number))
    try:
        table.refuse_faults()
    except Invalid as refusal:
        raise PartlyRead(refusal, bids) from None
    return bids


def _is_filled(row: Row, pair: tuple[Heading, Heading]) -> bool:
    return any(row.at(heading.index) is not None for heading in pair)


def _in_cents(price: Decimal) -> Decimal:
    """With at least two decimals. Any more are kept, for the market's rules to refuse."""
    return price if int(price.as_tuple().exponent) < -2 else price.quantize(Decimal("0.01"))


def _pairs(table: Table) -> list[tuple[Heading, Heading]]:
    """Each price column with its quantity column: by their numbers, or else as neighbours."""
    prices, quantities = table.headings["price"], table.headings["quantity"]
    by_number = {heading.number: heading for heading in quantities}
    numbers = {heading.number for heading in prices}
    if len(prices) == len(quantities) == len(by_number) and numbers == set(by_number):
        pairs = [(heading, by_number[heading.number]) for heading in prices]
    else:
        pairs = list(zip(prices, quantities, strict=False))
        order = sorted([*prices, *quantities], key=lambda heading: heading.index)
        neighbours = [set(order[n : n + 2]) for n in range(0, len(order), 2)]
        if neighbours != [set(pair) for pair in pairs] or any(
            None not in (price.number, quantity.number) and price.number != quantity.number
            for price, quantity in pairs
        ):
            cause = _(
                "the price and quantity columns do not form pairs. "
                "Name them Price 1, Quantity 1, Price 2, Quantity 2."
            )
            table.fault(table.header, None, cause, "unpaired_columns")
    _check_no_pair_is_overlooked(table)
    if any(fault.where["row"] == table.header.number for fault in table.faults):
        table.refuse_faults()
    return pairs


def _check_no_pair_is_overlooked(table: Table) -> None:
    """Ignoring `Price B` and `Quantity B` like other unknown columns would lose bids."""
    known = {heading.index for group in table.headings.values() for heading in group}
    parsed = (Heading.parse(cell, index) for index, cell in enumerate(table.header.cells))
    unknown = [heading for heading in parsed if heading and heading.index not in known]
    price, quantity = (
        next((h for h in unknown if h.name.startswith(tuple(table.columns[key].names))), None)
        for key in ("price", "quantity")
    )
    if price and quantity:
        cause = _("this looks like a further bid. Number the pair, as in Price 2, or delete it.")
        table.fault(table.header, price, cause, "unpaired_columns")


def _refuse_another_auction(table: Table, code: str) -> None:
    for row in table.preamble:
        texts = [cell for cell in row.cells if isinstance(cell, str)]
        named = [found for text in texts for found in _AUCTION_CODE.findall(text)]
        # The template's own line, which holds whatever shape the code has.
        if len(texts) == 2 and texts[0] == "Auction code":
            named = [texts[1]]
        for other in named:
            _refuse_unless_same(table, row, other, code)
    for row in table.rows:
        if (cell := table.cell(row, "auction")) is not None:
            _refuse_unless_same(table, row, str(cell), code)
        elif isinstance(cell := row.at(1), str) and row.at(0) == "Auction code":
            _refuse_unless_same(table, row, cell, code)  # a second template pasted below
    for other in _AUCTION_CODE.findall(table.sheet.name):
        _refuse_unless_same(table, table.header, other, code)


def _refuse_unless_same(table: Table, row: Row, other: str, code: str) -> None:
    # People who type a code do not count its padding.
    named, wanted = (re.sub("-+", "-", text.upper()) for text in (other, code))
    if named != wanted and not named.endswith(f"-{wanted}"):
        cause = _("this file is for auction %(other)s, not %(code)s. Use this auction's template.")
        table.faults.clear()
        table.fault(row, None, cause % {"other": shown(other), "code": code}, "wrong_auction")
        table.refuse_faults()
