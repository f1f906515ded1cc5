"""One product's order book in memory, for cases and benchmarks. The rules are in `matching`."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from itertools import chain

from portal.errors import Invalid
from trading.mechanisms.matching import Key, Match, Order, Resting, Side, match


class _Ladder:
    """One side: a queue for each price, with the best price last, where removal is cheap."""

    __slots__ = ("queues", "ranks", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.ranks: list[int] = []
        self.queues: list[deque[Resting]] = []

    def __iter__(self) -> Iterator[Resting]:
        return chain.from_iterable(reversed(self.queues))

    def add(self, order: Resting) -> None:
        ranks, rank = self.ranks, order.price * self.sign
        place = bisect_left(ranks, rank)
        if place == len(ranks) or ranks[place] != rank:
            ranks.insert(place, rank)
            self.queues.insert(place, deque())
        self.queues[place].append(order)

    def remove(self, order: Resting) -> None:
        place = bisect_left(self.ranks, order.price * self.sign)
        queue = self.queues[place]
        queue.remove(order)
        if not queue:
            del self.ranks[place], self.queues[place]


class Book:
    def __init__(self) -> None:
        self._buys, self._sells = _Ladder(1), _Ladder(-1)
        self._open: dict[Key, Resting] = {}
        self._buying: dict[Key, bool] = {}

    def submit(self, order: Order) -> Match:
        """Match the order, and keep its rest if that stays. Its id must be new to this book."""
        key = order.id
        if key in self._buying:
            raise Invalid.at("id", "An earlier order has this id.", code="repeated")
        buying = order.side == "buy"
        own, other = (self._buys, self._sells) if buying else (self._sells, self._buys)
        result = match(order, other)
        self._buying[key] = buying
        for resting, quantity in result.fills:
            resting.left -= quantity
            if not resting.left:
                other.remove(resting)
                del self._open[resting.id]
        if result.status == "resting":
            self._open[key] = resting = Resting(key, order.participant, order.price, result.left)
            own.add(resting)
        return result

    def cancel(self, key: Key) -> int:
        """Withdraw an order, and return the contracts withdrawn: none if it has finished."""
        if key not in self._buying:
            raise Invalid.at("id", "No earlier order has this id.", code="unknown")
        resting = self._open.pop(key, None)
        if resting is None:
            return 0
        (self._buys if self._buying[key] else self._sells).remove(resting)
        return resting.left

    def side(self, side: Side) -> list[Resting]:
        """Its open orders, in priority order."""
        return list(self._buys if side == "buy" else self._sells)

    def resting(self) -> dict[Key, int]:
        """The open contracts of each order, earliest first."""
        return {key: order.left for key, order in self._open.items()}
