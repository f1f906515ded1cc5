"""The least-cost selection of offers for one requirement. It is not a scheduling process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from auctions.mechanisms.exact import EXACT
from trading.mechanisms.balancing.merit import Block, merit_order
from trading.mechanisms.balancing.rules import check_level
from trading.mechanisms.balancing.solver import Chain, Unsolved, solve
from trading.mechanisms.balancing.terms import MAX_LEVEL, Direction, Offer


class Accepted(NamedTuple):
    block: Block
    quantity: int


@dataclass(frozen=True)
class Selection:
    accepted: list[Accepted]
    """In merit order."""
    levels: dict[str, int]
    """Each entity's level afterwards."""
    shortfall: int
    """What no allowed selection can cover."""

    @property
    def quantity(self) -> int:
        return sum(quantity for _, quantity in self.accepted)

    @property
    def cost(self) -> Decimal:
        """Price × MW in EUR, to three decimals and exact. Below zero, the operator is paid."""
        total = sum(block.unit_cost * quantity for block, quantity in self.accepted)
        return Decimal(total).scaleb(-3, EXACT)


def select(
    direction: Direction, offers: Sequence[Offer], requirement: int, scheduled: Mapping[str, int]
) -> Selection:
    """Cover as much of the requirement as the rules allow, never more, at the least cost.

    A step is used only after those before it are full, and an indivisible one whole or not at
    all. An entity that moves ends at or above its technical minimum. `scheduled` gives every
    entity's level by name. Raises `Unsolved` if no optimum is proved in `solver.SECONDS`.
    """
    check_level("requirement", requirement, 0, MAX_LEVEL)
    blocks = merit_order(direction, offers, scheduled)
    chains = {
        entity.name: Chain([], max(entity.technical_minimum - scheduled[entity.name], 0))
        for entity, _ in offers
    }
    for block in blocks:
        chains[block.entity].blocks.append(block)

    # Nothing beats filling the merit order, so the solver is needed only if that breaks a rule.
    taken, left = {}, requirement
    for block in blocks:
        taken[block] = min(block.quantity, left)
        left -= taken[block]
    if not all(chain.allows(taken) for chain in chains.values()):
        taken = solve([chain for chain in chains.values() if chain.blocks], requirement)
        allowed = all(chain.allows(taken) for chain in chains.values())
        if not allowed or sum(taken.values()) > requirement:
            raise Unsolved("The solver's selection breaks a rule, so it was discarded.")

    accepted = [Accepted(block, taken[block]) for block in blocks if taken[block]]
    levels = {name: scheduled[name] for name in chains}
    for block, quantity in accepted:
        levels[block.entity] += quantity if direction == "up" else -quantity
    return Selection(accepted, levels, requirement - sum(taken.values()))
