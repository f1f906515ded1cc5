"""Nothing is converted, so a unit or currency that a file names must be the auction's."""

import re
from collections.abc import Mapping

from django.utils.translation import gettext as _

from portal.spreadsheets import Heading, Row, Table

_BRACKETED = re.compile(r"[(\[]([^)\]]*)")


def check_units(
    table: Table,
    row: Row,
    *,
    unit: str,
    named: Mapping[str, str],
    quantities: tuple[str, ...],
    prices: Mapping[str, str],
) -> None:
    """Note a fault where the row departs from an auction whose capacity is in `unit`.

    `named` are the columns whose cells name a unit, and `prices` those whose headings may name
    money, each with what is expected. The headings of `quantities` may name the capacity's unit.
    """
    stated = [(column, table.cell(row, column), expected) for column, expected in named.items()]
    for column in (*quantities, *prices):
        heading = table.heading(column)
        if heading is None or table.cell(row, column) is None:
            continue
        if column in quantities:
            stated.append((column, _capacity_unit(heading), unit))
            continue
        energy = {each for each in heading.units if each.endswith(("w", "wh"))}
        stated.append((column, "/".join(sorted(heading.units - energy)), prices[column]))
        if energy - {_plain(unit).partition("/")[0]}:
            stated.append((column, heading.text, f"{prices[column]} per {unit}"))
    for column, given, expected in stated:
        if given and _plain(str(given)) != _plain(expected):
            table.fault(row, column, _("this auction is in %s.") % expected, "wrong_unit")


def _capacity_unit(heading: Heading) -> str:
    if bracketed := _BRACKETED.search(heading.text):
        return bracketed[1]
    return heading.text.split()[-1] if heading.units else ""


def _plain(unit: str) -> str:
    return "".join(unit.split()).casefold().replace("³", "3").replace("€", "eur")
