"""The JSON form of uniform price, pay as bid and pro rata, and of their results."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.exact import plain
from auctions.mechanisms.sealed import MAX_BIDS, Bid, Result, clear


@dataclass(frozen=True)
class Input:
    offered: int
    bids: list[Bid]


def read_priced(node: Node) -> Input:
    fields = node.fields("offered", "bids")
    bids = []
    counts: Counter[str] = Counter()
    for element in fields["bids"].elements():
        bid = element.fields("participant", "premium", "quantity", optional=["minimum"])
        name, quantity = bid["participant"].name(), bid["quantity"].integer(least=1)
        minimum = bid["minimum"].integer(least=0, most=quantity) if "minimum" in bid else 0
        counts[name] += 1
        if counts[name] > MAX_BIDS:
            bid["participant"].refuse(f"may place at most {MAX_BIDS} bids (Art. 14.ii, 30.ii)")
        bids.append(Bid(name, quantity, bid["premium"].not_negative(), minimum))
    return Input(fields["offered"].integer(least=0), bids)


def read_pro_rata(node: Node) -> Input:
    fields = node.fields("offered", "bids")
    bids = [element.fields("participant", "quantity") for element in fields["bids"].elements()]
    return Input(
        fields["offered"].integer(least=0),
        [Bid(bid["participant"].name(), bid["quantity"].integer(least=1)) for bid in bids],
    )


def uniform_price(given: Input) -> Result:
    return clear("uniform_price", given.offered, given.bids)


def pay_as_bid(given: Input) -> Result:
    return clear("pay_as_bid", given.offered, given.bids)


def pro_rata(given: Input) -> Result:
    return clear("pro_rata", given.offered, given.bids)


def write_pro_rata(_: Input, result: Result) -> dict[str, Any]:
    return {
        "bids": [{"allocated": outcome.allocated} for outcome in result.bids],
        "reasons": [outcome.reason for outcome in result.bids],
    }


def write_uniform(given: Input, result: Result) -> dict[str, Any]:
    return {"premium": plain(result.premium), **write_pro_rata(given, result)}


def write_pay_as_bid(given: Input, result: Result) -> dict[str, Any]:
    bids = [
        {"allocated": units, "premium": None if premium is None else plain(premium)}
        for units, premium, _ in result.bids
    ]
    return {**write_pro_rata(given, result), "bids": bids}
