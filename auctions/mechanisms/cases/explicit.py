"""The JSON form of an explicit auction and of its result."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from auctions.mechanisms import explicit
from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.exact import from_cents


@dataclass(frozen=True)
class Input:
    case: explicit.Case
    credit: dict[str, explicit.Credit]
    places: list[tuple[str, int]]
    """For each bid in the file, its participant and its index in that participant's set."""


def read(node: Node) -> Input:
    fields = node.fields("slot_hours", "offered", "bids", optional=("credit", "obligation_order"))
    slot_hours = fields["slot_hours"].positive()
    offered = [mw.integer(least=0) for mw in fields["offered"].elements()]
    if not offered:
        fields["offered"].refuse("must give the MW of at least one slot")
    order = "value"
    if "obligation_order" in fields:
        order = fields["obligation_order"].choice(explicit.OBLIGATION_ORDERS)

    sets: dict[str, list[explicit.Bid]] = {}
    places = []
    for element in fields["bids"].elements():
        bid = element.fields("participant", "slot", "price", "quantity")
        name = bid["participant"].name()
        slot = bid["slot"].integer(least=1, most=len(offered))
        bids = sets.setdefault(name, [])
        places.append((name, len(bids)))
        bids.append((slot, bid["price"].cents(), bid["quantity"].integer(least=1)))

    limits = fields["credit"].members() if "credit" in fields else {}
    credit = {Node(key, entry.path).name(): _read_credit(entry) for key, entry in limits.items()}
    return Input(explicit.Case(offered, slot_hours, sets, order), credit, places)


def _read_credit(node: Node) -> explicit.Credit:
    fields = node.fields("limit", optional=("tax_rate",))
    tax_rate = fields["tax_rate"].decimal() if "tax_rate" in fields else Decimal(0)
    if not 0 <= tax_rate <= 1:
        fields["tax_rate"].expected('from 0 to 1, such as "0.17" for 17 %')
    return explicit.Credit(fields["limit"].decimal(), tax_rate)


def clear(given: Input) -> explicit.Result:
    return explicit.clear(given.case, given.credit)


def write(given: Input, result: explicit.Result) -> dict[str, Any]:
    bids = []
    for name, index in given.places:
        bid: dict[str, int | str] = {"allocated": result.allocated[name][index]}
        if reason := result.excluded.get(name, {}).get(index):
            bid["excluded"] = reason
        bids.append(bid)
    slots = [
        {"requested": s.requested, "allocated": s.allocated, "price": str(from_cents(s.price))}
        for s in result.slots
    ]
    due = {name: str(amount) for name, amount in result.due.items()}
    return {"slots": slots, "bids": bids, "due": due}
