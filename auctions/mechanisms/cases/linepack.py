"""The JSON form of one day's linepack flexibility, and of its allocation."""

from dataclasses import dataclass
from typing import Any, cast

from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.linepack import (
    PRIORITIES,
    Allocation,
    Portfolio,
    Priority,
    Terms,
    allocate,
)


@dataclass(frozen=True)
class Input:
    terms: Terms
    portfolios: list[Portfolio]


def read(node: Node) -> Input:
    fields = node.fields("offered", "positive_fee", "negative_fee", "users", optional=["priority"])
    priority = fields["priority"].choice(PRIORITIES) if "priority" in fields else Terms.priority
    terms = Terms(
        fields["offered"].integer(least=0),
        fields["positive_fee"].not_negative(),
        fields["negative_fee"].not_negative(),
        cast(Priority, priority),
    )
    portfolios: dict[str, Portfolio] = {}
    for element in fields["users"].elements():
        user = element.fields("participant", "entry", "exit", "limit", "proportion")
        name, proportion = user["participant"].name(), user["proportion"].decimal()
        if name in portfolios:
            user["participant"].refuse("is given more than once")
        if not 0 <= proportion <= 100:
            user["proportion"].expected("a per cent from 0 to 100")
        entry, exit_, limit = (user[key].integer(least=0) for key in ("entry", "exit", "limit"))
        portfolios[name] = Portfolio(name, entry, exit_, limit, proportion)
    return Input(terms, list(portfolios.values()))


def clear(given: Input) -> list[Allocation]:
    return allocate(given.terms, given.portfolios)


def write(_: Input, allocations: list[Allocation]) -> dict[str, Any]:
    users = [
        {
            "participant": one.participant,
            "imbalance": one.imbalance,
            "requested": one.requested,
            "volume": one.volume,
            "fee": str(one.fee),
        }
        for one in allocations
    ]
    return {"users": users}
