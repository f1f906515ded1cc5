"""The JSON form of the two clock auctions, and of their state after the rounds so far.

Whether a bid is valid depends on the rounds before it, so reading a case also plays it.
"""

from typing import Any

from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.clock import still_open
from auctions.mechanisms.combined_clock import CombinedClock
from auctions.mechanisms.exact import plain
from auctions.mechanisms.tariffs import check_steps

MAX_ROUNDS = 10_000


def read_ascending(node: Node) -> AscendingClock:
    clock, rounds = open_ascending(node)
    for entry in rounds:
        clock = clock.after(ascending_volumes(clock, entry))
    return clock


def open_ascending(node: Node) -> tuple[AscendingClock, list[Node]]:
    """The clock before its first round, and the rounds to play."""
    fields = node.fields("offered", "large_step", "small_step", "rounds", optional=["bundled"])
    offered = fields["offered"].integer(least=0)
    large, small = fields["large_step"].positive(), fields["small_step"].positive()
    bundled = "bundled" in fields and fields["bundled"].flag()
    with fields["small_step"].blamed():
        clock = AscendingClock.start(offered, large, small)
        if not bundled:
            check_steps(large, small)
    return clock, _rounds(fields["rounds"])


def ascending_volumes(clock: AscendingClock, entry: Node) -> dict[str, int]:
    bids = {Node(name, bid.path).name(): bid for name, bid in entry.members().items()}
    return _volumes(clock, entry, bids)


def read_combined(node: Node) -> CombinedClock:
    fields = node.fields(
        "offered", "reserve_price", "step", "minimum_price", "rounds", optional=["maximum_quantity"]
    )
    offered = fields["offered"].integer(least=0)
    reserve, step = fields["reserve_price"].not_negative(), fields["step"].positive()
    minimum = fields["minimum_price"].not_negative()
    most = fields["maximum_quantity"].integer(least=1) if "maximum_quantity" in fields else None
    with fields["minimum_price"].blamed():
        clock = CombinedClock.start(offered, reserve, step, minimum, most)
    for entry in _rounds(fields["rounds"]):
        bids: dict[str, Node] = {}
        for element in entry.elements():
            bid = element.fields("participant", "quantity")
            name = bid["participant"].name()
            if name in bids:
                bid["participant"].refuse("already has a bid in this round; give its total once")
            bids[name] = bid["quantity"]
        clock = clock.after(_volumes(clock, entry, bids))
    return clock


def _rounds(node: Node) -> list[Node]:
    rounds = node.elements()
    if len(rounds) > MAX_ROUNDS:
        node.refuse(f"must hold at most {MAX_ROUNDS:,} rounds, not {len(rounds):,}")
    return rounds


def _volumes(
    clock: AscendingClock | CombinedClock, entry: Node, bids: dict[str, Node]
) -> dict[str, int]:
    with entry.blamed():
        still_open(clock.next_round)
    volumes = {name: bid.integer(least=0) for name, bid in bids.items()}
    for name, bid in bids.items():
        with bid.blamed():
            clock.check_bid(name, volumes[name])
    return volumes


def replayed(clock: Any) -> Any:
    return clock


def _progress(clock: AscendingClock | CombinedClock) -> dict[str, Any]:
    progress = {"closed": clock.closed, "demand": [past.demand for past in clock.rounds]}
    if upcoming := clock.next_round:
        return {**progress, "round": upcoming.number, "kind": upcoming.kind}
    return progress


def write_ascending(_: AscendingClock, clock: AscendingClock) -> dict[str, Any]:
    result = {**_progress(clock), "premium": plain(clock.premium)}
    if clock.closed:
        result["allocated"] = clock.allocated
    return result


def write_combined(_: CombinedClock, clock: CombinedClock) -> dict[str, Any]:
    result = _progress(clock)
    if clock.next_round:
        result["price"] = plain(clock.price(clock.next_round.premium))
    result["awards"] = [
        {"participant": name, "quantity": quantity, "price": plain(clock.price(premium))}
        for name, quantity, premium, _round in clock.awards
    ]
    return result
