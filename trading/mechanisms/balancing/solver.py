"""The selection as an integer programme for HiGHS, which computes in floats and is not trusted."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from portal.errors import Conflict
from trading.mechanisms.balancing.merit import Block

SECONDS = 10.0
"""For each of the two stages: the quantity, then the cost."""

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.25}


class Unsolved(Conflict):
    """No selection was proved to be the best, so none is given."""

    code = "unsolved"


class Chain(NamedTuple):
    """One entity's blocks, in step order."""

    blocks: list[Block]
    least: int
    """The smallest move that reaches its technical minimum."""

    def allows(self, taken: Mapping[Block, int]) -> bool:
        """The rules, in whole numbers."""
        full = True
        for block in self.blocks:
            units = taken[block]
            least = block.quantity if block.indivisible else 1
            if units and not (full and least <= units <= block.quantity):
                return False
            full = units == block.quantity
        return not 0 < sum(taken[block] for block in self.blocks) < self.least


def solve(chains: Sequence[Chain], requirement: int) -> dict[Block, int]:
    """The quantity to take of each block: the most that fits, and of those the cheapest."""
    import highspy  # with NumPy it is slow to load, and few processes need it

    model: Any = highspy.Highs()
    for option, setting in {**_OPTIONS, "time_limit": SECONDS}.items():
        model.setOptionValue(option, setting)
    amounts = {}
    for chain in chains:
        switches = [model.addBinary() for _ in chain.blocks]
        before = None
        for block, used in zip(chain.blocks, switches, strict=True):
            amounts[block] = amount = model.addIntegral(lb=0, ub=block.quantity)
            room = block.quantity * used
            model.addConstr(amount == room if block.indivisible else amount <= room)
            if before:
                model.addConstr(amounts[before] >= before.quantity * used)
            before = block
        if chain.least:
            moved = model.qsum(amounts[block] for block in chain.blocks)
            model.addConstr(moved >= chain.least * switches[0])

    def minimise(weights: Mapping[Block, int]) -> dict[Block, int]:
        model.minimize(model.qsum(weights[block] * amounts[block] for block in amounts))
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise Unsolved(f"The solver proved no selection to be the best in {SECONDS:g} seconds.")
        values = model.getSolution().col_value
        taken = {block: round(values[amount.index]) for block, amount in amounts.items()}
        # Objectives are whole, so one that is less than 1 above the lower bound is the least.
        if sum(weights[b] * taken[b] for b in taken) - model.getInfo().mip_dual_bound >= 1:
            raise Unsolved("The solver's selection misses its own bound, so it was discarded.")
        return taken

    total = model.qsum(amounts.values())
    model.addConstr(total <= requirement)
    most = sum(minimise(dict.fromkeys(amounts, -1)).values())
    model.addConstr(total >= most)
    taken = minimise({block: block.unit_cost for block in amounts})
    if sum(taken.values()) != most:
        raise Unsolved("The solver's selection misses the quantity, so it was discarded.")
    return taken
