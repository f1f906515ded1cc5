"""Balancing energy offers (ISP Art. 12.2), their merit order, and the least-cost selection.

Quantities are tenths of a MW and prices are cents, except in `Entered`, which is what a user typed.
`tenths` and `cents` convert other input; `megawatts` and `euros` convert back.

    check_limits(limits, issued_on=today)                       # the operator's new price limits
    limits = limits_for(all_limits, period_start)
    steps = check_offer(entity, "up", "mfrr", entered, limits)  # store these
    offers = [Offer(entity, steps), ...]    # one direction, product and period; earliest first
    merit_order("up", offers)
    select("up", offers, requirement, {entity.name: scheduled_level, ...})
"""

from trading.mechanisms.balancing.merit import Block, merit_order
from trading.mechanisms.balancing.rules import (
    check_entity,
    check_limits,
    check_offer,
    earliest_start,
    limits_for,
)
from trading.mechanisms.balancing.selection import Accepted, Selection, select
from trading.mechanisms.balancing.solver import Unsolved
from trading.mechanisms.balancing.terms import (
    DIRECTIONS,
    MAX_LEVEL,
    MAX_PRICE,
    MAX_STEPS,
    PRODUCTS,
    Direction,
    Entered,
    Entity,
    Offer,
    PriceLimits,
    Product,
    Step,
    cents,
    euros,
    megawatts,
    tenths,
)

__all__ = [
    "DIRECTIONS",
    "MAX_LEVEL",
    "MAX_PRICE",
    "MAX_STEPS",
    "PRODUCTS",
    "Accepted",
    "Block",
    "Direction",
    "Entered",
    "Entity",
    "Offer",
    "PriceLimits",
    "Product",
    "Selection",
    "Step",
    "Unsolved",
    "cents",
    "check_entity",
    "check_limits",
    "check_offer",
    "earliest_start",
    "euros",
    "limits_for",
    "megawatts",
    "merit_order",
    "select",
    "tenths",
]
