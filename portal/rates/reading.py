"""The ECB's euro reference rates: its XML files, or a table with a column for each currency."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from django.utils.translation import gettext as _
from lxml import etree

from portal.errors import Invalid
from portal.spreadsheets import Cell, CellError, Column, limits, read_date, read_decimal, read_table

Rates = dict[tuple[date, str], Decimal]

_CURRENCY = re.compile(r"[A-Z]{3}")
_ECB_NUMBER = re.compile(r"[0-9]{1,11}(\.[0-9]{1,6})?")
_NO_RATE = ("", "N/A", "-")
# Any currency is read. These are named, or "Date,USD,HUF" would pass for one heading with units.
_UNIT_LIKE = ("usd", "chf", "gbp", "huf", "pln", "czk", "ron", "bgn", "dkk", "nok", "sek")
_COLUMNS = [Column("date"), *(Column(name, required=False) for name in _UNIT_LIKE)]
_MAX_RATE = Decimal(10**11)


def read_rates(content: bytes) -> Rates:
    limits.check_size(content)
    is_xml = content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] == b"<"
    rates: Rates = {}
    for day, currency, rate in _from_xml(content) if is_xml else _from_table(content):
        name = f"{currency}, {day}"
        if not 0 < rate < _MAX_RATE or round(rate, 6) != rate:
            message = _("%s: a rate is above zero, with at most six decimals.")
            raise Invalid.at("file", message % name)
        if rates.setdefault((day, currency), rate) != rate:
            raise Invalid.at("file", _("%s: the file has two different rates.") % name)
    if not rates:
        raise Invalid.at("file", _("The file holds no ECB reference rate."), code="empty")
    return rates


def _from_xml(content: bytes) -> Iterator[tuple[date, str, Decimal]]:
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(content.lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise Invalid.at("file", _("The XML cannot be read: %s") % error.msg) from None
    for days in root.iter("{*}Cube"):
        for cube in days.iterchildren("{*}Cube") if "time" in days.attrib else ():
            currency, rate = (cube.get(name, "").strip() for name in ("currency", "rate"))
            day = None
            with suppress(ValueError):
                day = date.fromisoformat(days.get("time", "").strip())
            if not (day and _CURRENCY.fullmatch(currency) and _ECB_NUMBER.fullmatch(rate)):
                message = _("Line %d: a rate needs a date, a currency and a number such as 1.1617.")
                raise Invalid.at("file", message % cube.sourceline)
            yield day, currency, Decimal(rate)


def _from_table(content: bytes) -> Iterator[tuple[date, str, Decimal]]:
    table = read_table(content, _COLUMNS)
    names = {
        index: str(cell or "").strip().upper() for index, cell in enumerate(table.header.cells)
    }
    currencies = {index: name for index, name in names.items() if _CURRENCY.fullmatch(name)}
    for row in table.rows:
        day = table.read(row, "date", _day)
        for index, currency in currencies.items():
            cell = row.at(index)
            if day is None or cell is None or str(cell).strip().upper() in _NO_RATE:
                continue
            try:
                yield day, currency, _rate(cell)
            except CellError as error:
                table.fault(row, index, str(error), error.code)
    table.refuse_faults()


def _day(cell: Cell) -> date:
    with suppress(ValueError):
        return datetime.strptime(f"{cell} +0000", "%d %B %Y %z").date()
    return read_date(cell)


def _rate(cell: Cell) -> Decimal:
    # The ECB groups no digits, so a lone point or comma is the decimal mark.
    text = str(cell).strip().replace(",", ".")
    return Decimal(text) if _ECB_NUMBER.fullmatch(text) else read_decimal(cell)
