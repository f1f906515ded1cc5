"""The grid in which bids are typed: its cells, what was typed in them, and what is wrong.

Priced bids have a row each. Other bids are quantities, one for each round and balancing group.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from auctions.gas_bids.lines import Line
from auctions.mechanisms.exact import plain
from auctions.mechanisms.sealed import MAX_BIDS
from portal.errors import Fault
from portal.spreadsheets import CellError, read_decimal, read_integer

_READERS = {"quantity": read_integer, "premium": read_decimal, "minimum": read_integer}
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass
class Cell:
    name: str
    saved: str
    value: str
    hint: str = ""
    errors: list[str] = field(default_factory=list)


@dataclass
class Row:
    key: str
    round: int
    group: str  # where the row is for one group
    cells: dict[str, Cell]
    premium: Decimal | None = None  # of a clock's round, with its `price`
    price: Decimal | None = None

    @property
    def errors(self) -> list[str]:
        return [error for cell in self.cells.values() for error in cell.errors]


def _typeable(premium: Decimal) -> str:
    """1.125 would be refused as ambiguous when it came back, and 1.1250 is not."""
    text = plain(premium)
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


class Sheet:
    """`rounds` are those to show of a grid of quantities; without them the bids are priced."""

    def __init__(
        self,
        prefix: str,
        lines: Sequence[Line],
        groups: Sequence[str],
        *,
        rounds: Iterable[int] | None = None,
        spare: int = MAX_BIDS,
        roll_over: bool = False,
    ) -> None:
        self.prefix, self.is_priced = prefix, rounds is None
        self.groups = list(dict.fromkeys([*groups, *(line.group for line in lines)]))
        self.roll_over = roll_over
        self.errors: list[str] = []
        self.rows: list[Row] = []
        self._sent: list[Row] = []
        if rounds is None:
            for index in range(min(len(lines) + spare, MAX_BIDS)):
                self._add_priced(index, lines[index] if index < len(lines) else None)
        saved = {(line.round, line.group): str(line.quantity) for line in lines}
        for number in rounds or ():
            for group in self.groups:
                self._add(f"{number}:{group}", number, group, quantity=saved.get((number, group)))
        self.seen = self._fingerprint()

    def _add_priced(self, index: int, line: Line | None) -> None:
        self._add(
            str(index),
            1,
            "",
            quantity=line and str(line.quantity),
            premium=line and _typeable(line.premium),
            minimum=line and line.minimum and str(line.minimum),
            balancing_group=line and self.has_choice and line.group,
        )

    def _add(self, key: str, number: int, group: str, **saved: Any) -> None:
        cells = {
            name: Cell(f"{self.prefix}|{key}|{name}", text or "", text or "")
            for name, text in saved.items()
        }
        self.rows.append(Row(key, number, group, cells))

    @property
    def has_choice(self) -> bool:
        return len(self.groups) > 1

    @property
    def by_round(self) -> list[list[Row]]:
        width = len(self.groups)
        return [self.rows[start : start + width] for start in range(0, len(self.rows), width)]

    def _fingerprint(self) -> str:
        return self._digest({c.name: c.value for row in self.rows for c in row.cells.values()})

    def _digest(self, values: Mapping[str, str]) -> str:
        # A Hungarian page shows the same figures with a decimal comma.
        texts = ((name, text.strip().replace(",", ".")) for name, text in values.items())
        filled = sorted((name, text) for name, text in texts if text)
        return hashlib.sha256(repr((filled, self.roll_over)).encode()).hexdigest()[:16]

    def take(self, posted: Mapping[str, Any]) -> bool:
        """Show what was typed, and say whether that differs from what the page had shown."""
        own = {
            name: str(posted[name])
            for name in posted
            if name.startswith(f"{self.prefix}|") and name.count("|") > 1
        }
        standing, self.roll_over = self.roll_over, f"{self.prefix}|roll_over" in posted
        if posted.get(f"{self.prefix}|seen") in (None, self._digest(own)):
            self.roll_over = standing
            return False
        # The page may have had more rows than the bids that stand now would get.
        for index in range(len(self.rows), MAX_BIDS) if self.is_priced else ():
            if f"{self.prefix}|{index}|quantity" in own:
                self._add_priced(index, None)
        for row in self.rows:
            for cell in row.cells.values():
                cell.value = own.get(cell.name, "").strip()
        return True

    def entries(self) -> list[dict[str, Any]]:
        """A bid for each row with a figure. A cell that cannot be read gets its error."""
        self._sent = [
            row for row in self.rows if any(row.cells[n].value for n in _READERS if n in row.cells)
        ]
        entries = []
        for row in self._sent:
            entry: dict[str, Any] = {"round": row.round, "balancing_group": row.group}
            for name, cell in row.cells.items():
                try:
                    reader: Any = _READERS.get(name, str)
                    entry[name] = reader(cell.value) if cell.value else None
                except CellError as error:
                    cell.errors.append(str(error))
            entries.append(entry)
        return entries

    @property
    def all_errors(self) -> list[str]:
        return [*self.errors, *(error for row in self.rows for error in row.errors)]

    def show(self, fault: Fault) -> None:
        index = fault.where.get("index")
        if isinstance(index, int) and index < len(self._sent):
            cells = self._sent[index].cells
            cells.get(fault.field, cells["quantity"]).errors.append(fault.message)
        else:
            self.errors.append(fault.message)
