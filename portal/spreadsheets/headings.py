"""Recognises a column by its heading, whatever its case, spacing, number and unit."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from portal.spreadsheets.grid import Cell

_UNITS = {
    *("eur", "chf", "gbp", "usd", "huf", "pln", "czk", "ron", "bgn", "dkk", "nok", "sek"),
    *("ct", "cent", "cents", "keur", "kw", "mw", "gw", "kwh", "mwh", "gwh", "mmbtu", "therm", "%"),
    *("teur", "meur", "thousand", "thousands", "million", "millions", "mio"),
}
_SPELLINGS = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp"}
_ZONE = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|[cew]es?t|mes?z|bst)(?![a-z])"
)
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_TOKEN = re.compile(r"[^\W\d_]+|[0-9]+|[€$£%]")
_FILLERS = frozenset({"in", "per", "h", "d", "local"})
_MAX_LENGTH = 120


@dataclass(frozen=True)
class Heading:
    """A heading taken apart: `Bid price 2 (EUR/MWh)` is `bidprice`, 2 and {eur, mwh}."""

    text: str
    index: int
    name: str
    number: int | None
    units: frozenset[str]
    zones: tuple[str, ...]

    @classmethod
    def parse(cls, cell: Cell, index: int = 0) -> "Heading | None":
        if not isinstance(cell, str) or len(cell) > _MAX_LENGTH:
            return None
        text = _plain(cell)
        zones = tuple(_ZONE.findall(text))
        text = _ZONE.sub(" ", text)
        units = [unit for token in _TOKEN.findall(text) if (unit := _unit(token))]
        tokens = _TOKEN.findall(_BRACKETS.sub(" ", text))
        numbers = [int(token) for token in tokens if token.isascii() and token.isdigit()]
        words = [t for t in tokens if t.isalpha() and not _unit(t) and t not in _FILLERS]
        name = "".join(words) or "".join(units)
        return cls(cell, index, name, numbers[0] if numbers else None, frozenset(units), zones)

    @property
    def is_only_a_unit(self) -> bool:
        words = _TOKEN.findall(_ZONE.sub(" ", _plain(self.text)))
        return bool(self.units or self.zones) and all(_unit(w) or w in _FILLERS for w in words)


@dataclass(frozen=True)
class Column:
    """A column to look for, under its `key` or any of its `aliases`.

    With `units`, a heading that names another unit is refused, and a number may carry these.
    Only a `repeated` column may occur more than once.
    """

    key: str
    aliases: Sequence[str] = ()
    required: bool = True
    units: Collection[str] = ()
    repeated: bool = False

    @cached_property
    def names(self) -> frozenset[str]:
        headings = (Heading.parse(name) for name in (self.key, *self.aliases))
        return frozenset(heading.name for heading in headings if heading)

    def accepts_units(self, heading: Heading) -> bool:
        return not self.units or heading.units <= {unit.casefold() for unit in self.units}


def _plain(text: str) -> str:
    """Lower case without accents, with `priceEUR` and `PriceEurMWh` split into words."""
    text = re.sub(r"\bc(?= ?/)", "ct", text)
    text = re.sub(r"(?i)[kmg]wh?\b", lambda unit: unit[0].upper(), text)
    text = re.sub(r"\bk ?(?=[A-Z]{3}\b|[€$£])", "thousand ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(char for char in letters if not unicodedata.combining(char))


def _unit(token: str) -> str:
    token = _SPELLINGS.get(token, token)
    return token if token in _UNITS else ""
