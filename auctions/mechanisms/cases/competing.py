"""The JSON form of competing auctions: `auctions` maps a name to a case of its own."""

from dataclasses import dataclass
from typing import Any

from auctions.mechanisms.cases import clocks, sealed
from auctions.mechanisms.cases.document import Node
from auctions.mechanisms.competing import Book, CompetingClocks, clear_uniform
from auctions.mechanisms.sealed import Result

MAX_AUCTIONS = 50


@dataclass(frozen=True)
class Input:
    shared: int
    auctions: dict[str, sealed.Input]


def _read(node: Node) -> tuple[int, dict[str, Node]]:
    fields = node.fields("shared", "auctions")
    members = fields["auctions"].members()
    if not 1 <= len(members) <= MAX_AUCTIONS:
        fields["auctions"].refuse(f"must hold 1 to {MAX_AUCTIONS} auctions, not {len(members):,}")
    auctions = {Node(name, member.path).name(): member for name, member in members.items()}
    return fields["shared"].integer(least=0), auctions


def read_uniform(node: Node) -> Input:
    shared, auctions = _read(node)
    return Input(shared, {name: sealed.read_priced(entry) for name, entry in auctions.items()})


def uniform_price(given: Input) -> dict[str, Result]:
    books = {name: Book(one.offered, one.bids) for name, one in given.auctions.items()}
    return clear_uniform(given.shared, books)


def write_uniform(given: Input, results: dict[str, Result]) -> dict[str, Any]:
    auctions = given.auctions.items()
    return {"auctions": {name: sealed.write_uniform(one, results[name]) for name, one in auctions}}


def read_clocks(node: Node) -> CompetingClocks:
    shared, auctions = _read(node)
    opened = {name: clocks.open_ascending(entry) for name, entry in auctions.items()}
    state = CompetingClocks.start(shared, {name: clock for name, (clock, _) in opened.items()})
    for index in range(max(len(rounds) for _, rounds in opened.values())):
        bids = {
            name: clocks.ascending_volumes(state.clocks[name], rounds[index])
            for name, (_, rounds) in opened.items()
            if index < len(rounds)
        }
        with node.child("auctions").blamed():
            state = state.after(bids)
    return state


def write_clocks(_: CompetingClocks, state: CompetingClocks) -> dict[str, Any]:
    auctions = {
        name: {"offered": clock.offered, **clocks.write_ascending(clock, clock)}
        for name, clock in state.clocks.items()
    }
    return {"closed": state.closed, "parted_in": state.parted_in, "auctions": auctions}
