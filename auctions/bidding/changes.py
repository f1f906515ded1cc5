"""How a set of bids differs from the one that it would replace."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from auctions.mechanisms.explicit import Bid


class Change(NamedTuple):
    before: Bid | None
    after: Bid | None

    @property
    def kind(self) -> str:
        if self.before and self.after:
            return "unchanged" if self.before == self.after else "changed"
        return "removed" if self.before else "added"

    @property
    def bid(self) -> Bid:
        return self.after or self.before or (0, 0, 0)


def compare(before: Sequence[Bid], after: Sequence[Bid]) -> list[Change]:
    """Every bid of both sets, by slot and dearest first."""
    slots: defaultdict[int, tuple[list[Bid], list[Bid]]] = defaultdict(lambda: ([], []))
    for side, bids in enumerate((before, after)):
        for bid in sorted(bids, reverse=True):
            slots[bid[0]][side].append(bid)
    changes = (change for old, new in slots.values() for change in _pair(old, new))
    return sorted(changes, key=lambda change: (change.bid[0], -change.bid[1]))


def _pair(old: list[Bid], new: list[Bid]) -> Iterator[Change]:
    """Within a slot: equal bids, then those of one price, then the rest in order of price."""
    for bid in (Counter(old) & Counter(new)).elements():
        old.remove(bid)
        new.remove(bid)
        yield Change(bid, bid)
    for bid in list(old):
        if match := next((other for other in new if other[1] == bid[1]), None):
            old.remove(bid)
            new.remove(match)
            yield Change(bid, match)
    yield from (Change(*pair) for pair in zip_longest(old, new))
