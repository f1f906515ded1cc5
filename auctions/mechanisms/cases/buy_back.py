"""The JSON form of a buy-back auction, and of its result."""

from dataclasses import dataclass
from typing import Any

from auctions.mechanisms import buy_back
from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.exact import plain


@dataclass(frozen=True)
class Input:
    wanted: int
    bids: list[buy_back.Bid]


def read(node: Node) -> Input:
    fields = node.fields("wanted", "bids", optional=["maximum_premium"])
    most = fields["maximum_premium"].not_negative() if "maximum_premium" in fields else None
    bids: dict[str, buy_back.Bid] = {}
    for element in fields["bids"].elements():
        bid = element.fields("participant", "premium", "quantity")
        name, premium = bid["participant"].name(), bid["premium"].not_negative()
        if name in bids:
            bid["participant"].refuse("may place only one bid (Art. 17.v)")
        if most is not None and premium > most:
            bid["premium"].expected(f"from 0 to {plain(most)} (Art. 17.vi)")
        bids[name] = buy_back.Bid(name, bid["quantity"].integer(least=1), premium)
    return Input(fields["wanted"].integer(least=0), list(bids.values()))


def clear(given: Input) -> buy_back.Result:
    return buy_back.clear(given.wanted, given.bids)


def write(_: Input, result: buy_back.Result) -> dict[str, Any]:
    bids = [
        {"allocated": units, "premium": None if premium is None else plain(premium)}
        for units, premium in result.bids
    ]
    return {"bids": bids}
