"""One gas bid, and how it is read from what a page, a program or a file sent."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from auctions.mechanisms import sealed
from auctions.mechanisms.exact import plain
from auctions.mechanisms.tariffs import DECIMALS, is_tariff
from portal.errors import Fault, Invalid

MAX_BIDS = 1000  # in one auction, over all rounds and balancing groups
FIELDS = ("round", "quantity", "premium", "minimum", "balancing_group")

# `FIELDS` as strings, integers or Decimals. One read from a file also has its `row`.
Entry = Mapping[str, Any]
# A balancing group's code at each of the auction's operators, or "" where one applies none.
Groups = tuple[str, ...]

_WHOLE = re.compile(r"-?\d{1,12}", re.ASCII)
_DECIMAL = re.compile(r"-?\d{1,9}(\.\d{1,30})?", re.ASCII)


class Line(NamedTuple):
    round: int
    quantity: int
    premium: Decimal = Decimal(0)  # a clock's bid has its round's
    minimum: int = 0
    groups: Groups = ()
    by: int | None = None  # the user who entered it

    @property
    def group(self) -> str:
        return label(self.groups)

    @property
    def figures(self) -> "Line":
        """The bid, whoever entered it."""
        return self._replace(by=None)

    def as_entry(self) -> dict[str, Any]:
        return {
            "round": self.round,
            "quantity": self.quantity,
            "premium": plain(self.premium),
            "minimum": self.minimum,
            "balancing_group": self.group,
        }


def label(groups: Groups) -> str:
    """A code holds no space, so two operators' codes can be joined and told apart again."""
    return " + ".join(filter(None, groups))


def tidy(name: str) -> str:
    return "".join(name.split()).upper()


def volumes(lines: Iterable[Line]) -> dict[int, int]:
    """The company's total in each round for which it has a bid (Art. 10.xiii)."""
    totals: Counter[int] = Counter()
    for line in lines:
        totals[line.round] += line.quantity
    return dict(totals)


def as_sealed(lines: Iterable[Line]) -> list[sealed.Bid]:
    return [sealed.Bid("", each.quantity, each.premium, each.minimum, each.group) for each in lines]


def place_of(entry: Any, index: int) -> dict[str, int | str]:
    row = entry.get("row") if isinstance(entry, dict) else None
    return {"index": index, "row": row} if isinstance(row, int) else {"index": index}


def read_entries(
    entries: Sequence[Entry], *, current_round: int, find_groups: Callable[[str], Groups]
) -> tuple[list[Line], list[Fault]]:
    """A line for each entry, unless there are faults. `find_groups` raises `ValueError`."""
    if len(entries) > MAX_BIDS:
        message = _("An auction takes at most %d bids from one company.") % MAX_BIDS
        raise Invalid.at("bids", message, code="too_many")
    readers: dict[str, Callable[[Any], Any]] = {
        "round": lambda value: current_round if value is None else _whole(value),
        "quantity": _whole,
        "premium": _premium,
        "minimum": lambda value: 0 if value is None else _whole(value),
        "balancing_group": lambda value: find_groups("" if value is None else str(value)),
    }
    lines, faults = [], []
    for index, entry in enumerate(entries):
        where = place_of(entry, index)
        if not isinstance(entry, dict):
            faults.append(Fault("bids", _("A bid is an object with a quantity."), where=where))
            continue
        for name in sorted(entry.keys() - {*FIELDS, "row"})[:3]:
            message = _("A gas bid has no “%(name)s”. Its fields are: %(fields)s.")
            message %= {"name": name[:30], "fields": ", ".join(FIELDS)}
            faults.append(Fault("bids", message, "unknown_field", where))
        values = []
        for name, reader in readers.items():
            try:
                values.append(reader(None if entry.get(name) == "" else entry.get(name)))
            except ValueError as error:
                faults.append(Fault(name, str(error), where=where))
        if not faults:
            lines.append(Line(*values))
    return lines, faults


def _whole(value: Any) -> int:
    if value is None:
        raise ValueError(_("Enter a quantity (Art. 10.v)."))
    text = str(value).strip()
    if not _WHOLE.fullmatch(text) or int(text) < 0:
        message = _("“%s” is not a whole number of zero or more, with at most 12 digits.")
        raise ValueError(message % text[:30])
    return int(text)


def _premium(value: Any) -> Decimal:
    if value is None:
        return Decimal(0)
    is_small = isinstance(value, Decimal) and abs(value.adjusted()) < 30
    text = format(value, "f") if is_small else str(value).strip()
    if not (_DECIMAL.fullmatch(text) and is_tariff(Decimal(text))):
        message = _(
            "“%(text)s” is no premium. Enter zero or more, below a billion, with at most "
            "%(decimals)d decimals (Art. 14.iii)."
        )
        raise ValueError(message % {"text": text[:30], "decimals": DECIMALS})
    return Decimal(plain(Decimal(text)))
