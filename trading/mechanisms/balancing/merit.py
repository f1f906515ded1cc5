"""The merit order: what each step can deliver, best for the operator first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from portal.errors import Fault, refuse_faults
from trading.mechanisms.balancing.terms import Direction, Offer, megawatts


class Block(NamedTuple):
    """The part of a step that lies beyond the entity's starting level."""

    entity: str
    step: int
    """From 1."""
    start: int
    end: int
    """The level once the block is taken in full."""
    price: int
    indivisible: bool

    @property
    def quantity(self) -> int:
        return abs(self.end - self.start)

    @property
    def unit_cost(self) -> int:
        """The operator pays an upward price, and is paid a downward one."""
        return self.price if self.end > self.start else -self.price


def merit_order(
    direction: Direction, offers: Sequence[Offer], scheduled: Mapping[str, int] | None = None
) -> list[Block]:
    """Upward the cheapest first, downward the dearest first; then in the order of `offers`.

    `scheduled` gives every entity's level by name; a fault there carries its `entity`. Without
    it, upward offers start at zero and downward ones at capacity. Empty blocks are left out.
    """
    if scheduled is None:
        scheduled = {e.name: 0 if direction == "up" else e.capacity for e, _ in offers}
    refuse_faults(list(_faults(offers, scheduled)))
    blocks = []
    for entity, steps in offers:
        level = scheduled[entity.name]
        for number, step in enumerate(steps, start=1):
            # The entity's figures may have changed since it made the offer.
            if direction == "up":
                end = max(level, min(step.quantity, entity.capacity))
            else:
                end = min(level, max(step.quantity, entity.technical_minimum))
            if end != level:
                blocks.append(Block(entity.name, number, level, end, step.price, step.indivisible))
            level = end
    return sorted(blocks, key=lambda block: block.unit_cost)


def _faults(offers: Sequence[Offer], scheduled: Mapping[str, int]) -> Iterator[Fault]:
    seen = set()
    for entity, _ in offers:
        name, level = entity.name, scheduled.get(entity.name)
        if name in seen:
            yield Fault("offers", f"{name} has more than one offer.", "repeated", {"entity": name})
        elif level is None or not 0 <= level <= entity.capacity:
            message = (
                f"{name} needs a scheduled level from 0.0 to {megawatts(entity.capacity):,} MW"
            )
            message += "." if level is None else f", not {megawatts(level):,}."
            yield Fault("scheduled", message, "out_of_range", {"entity": name})
        seen.add(name)
