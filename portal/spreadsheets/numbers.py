"""Exact numbers, and plain text, from cells."""

import re
from collections.abc import Collection
from datetime import date, time, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from portal.spreadsheets.grid import Cell, CellError, require_value, shown

FLOAT_DIGITS = 15  # what Excel shows of a number
FLOAT_PLACES = 10  # the finest figure in the product is a gas tariff
_TOO_LARGE = Decimal(10) ** 15

_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$"}
_SPELLING = str.maketrans({"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]{1,2})?", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])([0-9]{3})")


def read_decimal(
    cell: Cell, *, units: Collection[str] = (), point_is_decimal: bool = False
) -> Decimal:
    """The number in a cell, with no trailing zeros. Text may carry any of `units`.

    `1,250` may be 1.25 or 1250, and is refused. So is `1.250`, unless `point_is_decimal`.
    """
    require_value(cell)
    if isinstance(cell, date | time | timedelta):
        raise CellError(
            _("“%(value)s” is a date or a time. Format the cell as a number and type it again.")
            % {"value": shown(cell)},
            "not_a_number",
        )
    if isinstance(cell, str):
        number = _parse(cell, units, point_is_decimal)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        number = Decimal(f"{cell:.{FLOAT_DIGITS}g}")
    else:
        raise _not_a_number(cell)
    if not number.is_finite() or abs(number) >= _TOO_LARGE:
        raise CellError(_("“%(value)s” is too large.") % {"value": shown(cell)}, "out_of_range")
    if isinstance(cell, float):
        number = round(number, FLOAT_PLACES)
    digits = format(number, "f")
    return Decimal(digits.rstrip("0").rstrip(".") if "." in digits else digits) or Decimal(0)


def read_integer(cell: Cell, *, units: Collection[str] = ()) -> int:
    number = read_decimal(cell, units=units)
    if number != int(number):
        message = _("“%(value)s” is not a whole number.") % {"value": shown(cell)}
        raise CellError(message, "not_a_whole_number")
    return int(number)


def read_text(cell: Cell) -> str:
    """A cell as text, less the apostrophe with which an export disarms a formula."""
    require_value(cell)
    if isinstance(cell, float):
        return format(read_decimal(cell), "f")
    if isinstance(cell, date | time):
        return cell.isoformat()
    return re.sub(r"^'(?=[=+\-@])", "", str(cell))


def _parse(cell: str, units: Collection[str], point_is_decimal: bool) -> Decimal:
    if len(cell) > 60:
        raise _not_a_number(cell)
    text = _without_units(cell.translate(_SPELLING).removeprefix("'"), units)
    sign = "-" if text.startswith("-") else ""
    text = text[1:].strip() if text.startswith(("-", "+")) else text

    either = _EITHER.fullmatch(text)
    # Even among decimal points, 1.000 is as likely to be somebody's thousand.
    if either and not (point_is_decimal and either[1] == "." and either[2] != "000"):
        short = text.rstrip("0").rstrip(".,")
        raise CellError(
            _("“%(value)s” is ambiguous. Write %(whole)s, or %(part)s.")
            % {
                "value": shown(cell),
                "whole": sign + text.replace(either[1], ""),
                "part": sign + (short if short != text else text + "0"),
            },
            "ambiguous_number",
        )
    if _PLAIN.fullmatch(text):
        return Decimal(sign + text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return Decimal(f"{sign}{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    raise _not_a_number(cell, units)


def _without_units(text: str, units: Collection[str]) -> str:
    if not units:
        return text
    names = [*units, *(_SIGNS[unit.upper()] for unit in units if unit.upper() in _SIGNS)]
    unit = "(?:" + "|".join(map(re.escape, sorted(names, key=len, reverse=True))) + ")"
    phrase = rf"{unit}(?: ?/ ?(?:{unit}|h))*"
    text = re.sub(rf"^([+-]?) *{phrase} *", r"\1", text, flags=re.IGNORECASE)
    return re.sub(rf" *(?:/ ?)?{phrase}$", "", text, flags=re.IGNORECASE)


def _not_a_number(cell: Cell, units: Collection[str] = ()) -> CellError:
    message = _("“%(value)s” is not a number.")
    if units:
        message = _("“%(value)s” is not a number of %(unit)s.")
    unit = next(iter(units), "")
    return CellError(message % {"value": shown(cell), "unit": unit}, "not_a_number")
