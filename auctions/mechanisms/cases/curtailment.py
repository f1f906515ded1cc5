"""The JSON form of one slot's curtailment and of its result."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.curtailment import Curtailment, Holding, curtail


@dataclass(frozen=True)
class Input:
    holdings: list[Holding]
    remaining: int
    slot_hours: Decimal


def read(node: Node) -> Input:
    fields = node.fields("slot_hours", "remaining", "holdings")
    return Input(
        holdings=[_read_holding(element) for element in fields["holdings"].elements()],
        remaining=fields["remaining"].integer(least=0),
        slot_hours=fields["slot_hours"].positive(),
    )


def _read_holding(node: Node) -> Holding:
    fields = node.fields("participant", "quantity", "price")
    return Holding(
        participant=fields["participant"].name(),
        quantity=fields["quantity"].integer(least=0),
        price=fields["price"].cents(),
    )


def clear(given: Input) -> Curtailment:
    return curtail(given.holdings, remaining=given.remaining, slot_hours=given.slot_hours)


def write(given: Input, result: Curtailment) -> dict[str, Any]:
    return {
        "remaining": result.remaining,
        "reimbursement": {name: str(amount) for name, amount in result.reimbursement.items()},
    }
