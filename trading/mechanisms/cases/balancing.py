"""The JSON form of one requirement with its balancing offers, and of the selection."""

from dataclasses import dataclass
from typing import Any, cast

from auctions.mechanisms.cases import Mechanism
from auctions.mechanisms.cases.document import Node
from trading.mechanisms import balancing
from trading.mechanisms.balancing import MAX_LEVEL, MAX_PRICE, euros, megawatts
from trading.mechanisms.balancing.rules import ONE_MW, check_level

MAX_OFFERS = 1_000

_FLAGS = ("load_portfolio", "indivisible_approved")


@dataclass(frozen=True)
class Input:
    direction: balancing.Direction
    offers: list[balancing.Offer]
    requirement: int
    scheduled: dict[str, int]


def read(node: Node) -> Input:
    fields = node.fields(
        "direction", "product", "requirement", "offers", optional=["minimum_price", "maximum_price"]
    )
    direction = cast(balancing.Direction, fields["direction"].choice(balancing.DIRECTIONS))
    product = cast(balancing.Product, fields["product"].choice(balancing.PRODUCTS))
    least = _price(fields["minimum_price"], -MAX_PRICE) if "minimum_price" in fields else -MAX_PRICE
    most = _price(fields["maximum_price"], least) if "maximum_price" in fields else MAX_PRICE
    limits = balancing.PriceLimits(least, most)
    elements = fields["offers"].elements()
    if len(elements) > MAX_OFFERS:
        fields["offers"].refuse(f"must hold at most {MAX_OFFERS:,} offers, not {len(elements):,}")

    offers, scheduled = [], {}
    for element in elements:
        offer = element.fields(
            "entity", "capacity", "scheduled", "steps", optional=["technical_minimum", *_FLAGS]
        )
        entity = _entity(offer)
        if entity.name in scheduled:
            offer["entity"].refuse("has more than one offer")
        scheduled[entity.name] = _level(offer, "scheduled", 0, entity.capacity)
        entered = [_step(step) for step in offer["steps"].elements()]
        with offer["steps"].blamed():
            steps = balancing.check_offer(entity, direction, product, entered, limits)
        offers.append(balancing.Offer(entity, steps))
    return Input(direction, offers, _level(fields, "requirement", 0, MAX_LEVEL), scheduled)


def _entity(offer: dict[str, Node]) -> balancing.Entity:
    capacity = _level(offer, "capacity", ONE_MW, MAX_LEVEL)
    least = _level(offer, "technical_minimum", 0, capacity) if "technical_minimum" in offer else 0
    load, approved = (flag in offer and offer[flag].flag() for flag in _FLAGS)
    return balancing.Entity(offer["entity"].name(), capacity, least, load, approved)


def _step(node: Node) -> balancing.Entered:
    step = node.fields("quantity", "price", optional=["indivisible"])
    whole = "indivisible" in step and step["indivisible"].flag()
    return balancing.Entered(step["quantity"].decimal(), step["price"].decimal(), whole)


def _level(fields: dict[str, Node], key: str, least: int, most: int) -> int:
    number = fields[key].decimal()
    with fields[key].blamed():
        level = balancing.tenths(number, "level")
        check_level("level", level, least, most)
    return level


def _price(node: Node, least: int) -> int:
    price = node.cents(signed=True)
    if not least <= price <= MAX_PRICE:
        node.expected(f"from {euros(least)} to {euros(MAX_PRICE)}")
    return price


def clear(given: Input) -> balancing.Selection:
    return balancing.select(given.direction, given.offers, given.requirement, given.scheduled)


def write(_: Input, selection: balancing.Selection) -> dict[str, Any]:
    accepted = [
        {
            "entity": block.entity,
            "step": block.step,
            "quantity": str(megawatts(quantity)),
            "price": str(euros(block.price)),
        }
        for block, quantity in selection.accepted
    ]
    return {
        "accepted": accepted,
        "levels": {name: str(megawatts(level)) for name, level in selection.levels.items()},
        "cost": str(selection.cost),
        "shortfall": str(megawatts(selection.shortfall)),
    }


MECHANISM = Mechanism(read, clear, write)
