"""Cases as JSON. A mechanism joins with one module here and one line in `MECHANISMS`."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from auctions.mechanisms.cases import (
    buy_back,
    clocks,
    competing,
    curtailment,
    explicit,
    linepack,
    sealed,
)
from auctions.mechanisms.cases.document import Node, parse

Input = TypeVar("Input")
Outcome = TypeVar("Outcome")

_LABELS = ("name", "auction")


@dataclass(frozen=True)
class Mechanism(Generic[Input, Outcome]):
    """`read` gets the case without `mechanism` and its labels, and refuses unknown fields."""

    read: Callable[[Node], Input]
    clear: Callable[[Input], Outcome]
    write: Callable[[Input, Outcome], dict[str, Any]]


# A dotted name stands for a mechanism of a higher layer, which is loaded only when a case needs it.
MECHANISMS: dict[str, Mechanism[Any, Any] | str] = {
    "explicit": Mechanism(explicit.read, explicit.clear, explicit.write),
    "curtailment": Mechanism(curtailment.read, curtailment.clear, curtailment.write),
    "ascending_clock": Mechanism(clocks.read_ascending, clocks.replayed, clocks.write_ascending),
    "combined_clock": Mechanism(clocks.read_combined, clocks.replayed, clocks.write_combined),
    "uniform_price": Mechanism(sealed.read_priced, sealed.uniform_price, sealed.write_uniform),
    "pay_as_bid": Mechanism(sealed.read_priced, sealed.pay_as_bid, sealed.write_pay_as_bid),
    "pro_rata": Mechanism(sealed.read_pro_rata, sealed.pro_rata, sealed.write_pro_rata),
    "buy_back": Mechanism(buy_back.read, buy_back.clear, buy_back.write),
    "competing_uniform_price": Mechanism(
        competing.read_uniform, competing.uniform_price, competing.write_uniform
    ),
    "competing_ascending_clock": Mechanism(
        competing.read_clocks, clocks.replayed, competing.write_clocks
    ),
    "linepack": Mechanism(linepack.read, linepack.clear, linepack.write),
    "order_book": "trading.mechanisms.cases.order_book:MECHANISM",
    "balancing": "trading.mechanisms.cases.balancing:MECHANISM",
}


def clear_document(content: bytes) -> dict[str, Any] | list[dict[str, Any]]:
    """The result of a case, or the results of a list of cases. Raises `Invalid` at a fault."""
    root = parse(content)
    if isinstance(root.value, list):
        return [_clear_entry(entry) for entry in root.elements()]
    return _clear_entry(root)


def _clear_entry(entry: Node) -> dict[str, Any]:
    if "case" in entry.members():
        entry = entry.fields("case", optional=("name", "expect"))["case"]
    members = entry.members()
    if "mechanism" not in members:
        entry.child("mechanism").refuse(f"is missing; use one of {', '.join(MECHANISMS)}")
    listed = MECHANISMS[members["mechanism"].choice(MECHANISMS)]
    mechanism: Mechanism[Any, Any] = resolve_name(listed) if isinstance(listed, str) else listed
    for label in _LABELS:
        if label in members and not isinstance(members[label].value, str | None):
            members[label].expected("text")
    case = mechanism.read(entry.without("mechanism", *_LABELS))
    return mechanism.write(case, mechanism.clear(case))
