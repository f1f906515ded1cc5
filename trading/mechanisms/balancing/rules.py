"""What an offer and the operator's price limits must satisfy (ISP Art. 12.2.1-6)."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime

from auctions.mechanisms.gas_calendar.days import local
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.periods import add_months
from trading.mechanisms.balancing.terms import (
    DIRECTIONS,
    MAX_LEVEL,
    MAX_PRICE,
    MAX_STEPS,
    PRODUCTS,
    Direction,
    Entered,
    Entity,
    PriceLimits,
    Product,
    Step,
    cents,
    euros,
    megawatts,
    tenths,
)

ONE_MW = 10
NOTICE_MONTHS = 2

_ARTICLES = {"up": "Art. 12.2.2", "down": "Art. 12.2.3"}


def check_entity(entity: Entity) -> None:
    check_level("capacity", entity.capacity, ONE_MW, MAX_LEVEL)
    check_level("technical_minimum", entity.technical_minimum, 0, entity.capacity)


def check_level(field: str, level: int, least: int, most: int) -> None:
    if not least <= level <= most:
        message = f"The {field.replace('_', ' ')} must be {_levels(least, most, level)}."
        raise Invalid.at(field, message, code="out_of_range")


def check_offer(
    entity: Entity,
    direction: Direction,
    product: Product,
    entered: Sequence[Entered],
    limits: PriceLimits,
) -> list[Step]:
    """The steps in tenths and cents, or `Invalid` with every fault.

    A fault is at `steps`, or at `quantity`, `price` or `indivisible` with its `step`, from 1.
    """
    if direction not in DIRECTIONS:
        raise Invalid.at("direction", "The direction must be up or down.")
    if product not in PRODUCTS:
        raise Invalid.at("product", "The product must be afrr or mfrr.")
    if not 1 <= len(entered) <= MAX_STEPS:
        message = (
            f"An offer must have from 1 to {MAX_STEPS} steps, not {len(entered):,} "
            f"({_ARTICLES[direction]})."
        )
        raise Invalid.at("steps", message, code="step_count")
    steps = _in_units(entered)
    refuse_faults(
        [
            _fault(index, *problem)
            for index, step in enumerate(steps)
            for problem in (
                *_quantity_problems(entity, direction, steps, index),
                *_price_problems(direction, steps, index, limits),
                *(_indivisible_problems(entity, product) if step.indivisible else ()),
            )
        ]
    )
    return steps


def _fault(index: int, field: str, code: str, message: str) -> Fault:
    return Fault(field, f"Step {index + 1}: {message}", code, {"step": index + 1})


def _in_units(entered: Sequence[Entered]) -> list[Step]:
    faults = []
    for index, step in enumerate(entered):
        for convert, number in ((tenths, step.quantity), (cents, step.price)):
            try:
                convert(number)
            except Invalid as refusal:
                faults += [_fault(index, f.field, f.code, f.message) for f in refusal.faults]
    refuse_faults(faults)
    return [Step(tenths(step.quantity), cents(step.price), step.indivisible) for step in entered]


def _levels(least: int, most: int, given: int) -> str:
    return f"from {megawatts(least):,} to {megawatts(most):,} MW, not {megawatts(given):,}"


def _prices(least: int, most: int, given: int) -> str:
    return f"from {euros(least):,} to {euros(most):,} EUR, not {euros(given):,}"


def _quantity_problems(
    entity: Entity, direction: Direction, steps: Sequence[Step], index: int
) -> Iterator[tuple[str, str, str]]:
    """The first bound that the level breaks, with the range that satisfies them all."""
    up, level = direction == "up", steps[index].quantity
    lowest, highest = (0, len(steps) - 1) if up else (len(steps) - 1, 0)
    floors: list[tuple[int, str, str]] = []
    ceilings = [(entity.capacity, "over_capacity", "A level cannot exceed the entity's capacity")]
    if index == highest:
        rule = "An offer's highest level is at least 1 MW (Art. 12.2.1)"
        floors.append((ONE_MW, "minimum_quantity", rule))
    if index == lowest and entity.technical_minimum:
        rule = (
            f"The {'first' if up else 'last'} step is at least the technically minimum "
            f"generation ({_ARTICLES[direction]})"
        )
        floors.append((entity.technical_minimum, "technical_minimum", rule))
    if index and up:
        rule = "Levels rise through an upward offer (Art. 12.2.1)"
        floors.append((steps[index - 1].quantity + 1, "level_order", rule))
    elif index:
        rule = "Levels fall through a downward offer (Art. 12.2.1)"
        ceilings.append((steps[index - 1].quantity - 1, "level_order", rule))
    rule = "An upward level is above zero" if up else "A level cannot be negative"
    floors.append((int(up), "out_of_range", f"{rule} (Art. 12.2.1)"))

    broken = [one for one in floors if level < one[0]] + [one for one in ceilings if level > one[0]]
    if broken:
        _, code, rule = broken[0]
        least, most = max(floors)[0], min(ceilings)[0]
        advice = f"The quantity must be {_levels(least, most, level)}"
        if least > most:
            advice = (
                f"No quantity fits after step {index}, since it must be at least "
                f"{megawatts(least):,} and at most {megawatts(most):,} MW"
            )
        yield "quantity", code, f"{advice}. {rule}."


def _price_problems(
    direction: Direction, steps: Sequence[Step], index: int, limits: PriceLimits
) -> Iterator[tuple[str, str, str]]:
    price, least, most = steps[index].price, limits.minimum, limits.maximum
    if index and least <= (before := steps[index - 1].price) <= most:
        least, most = (before, most) if direction == "up" else (least, before)
    advice = f"The price must be {_prices(least, most, price)}."
    if not limits.minimum <= price <= limits.maximum:
        rule = "The price limits of the dispatch period apply (Art. 12.2.4)."
        yield "price", "price_limit", f"{advice} {rule}"
    elif not least <= price <= most:
        rule = "fall through an upward" if direction == "up" else "rise through a downward"
        yield (
            "price",
            "price_order",
            f"{advice} Prices never {rule} offer ({_ARTICLES[direction]}).",
        )


def _indivisible_problems(entity: Entity, product: Product) -> Iterator[tuple[str, str, str]]:
    if product != "mfrr" or not entity.load_portfolio:
        message = "Only mFRR steps of a dispatchable load portfolio may be indivisible"
        yield "indivisible", "not_eligible", f"{message} (Art. 12.2.6)."
    elif not entity.indivisible_approved:
        message = "A step may be indivisible only after the operator approves an application"
        yield "indivisible", "not_approved", f"{message} (Art. 12.2.6)."


def earliest_start(issued_on: date, *, first: bool = False) -> date:
    """The first day on which limits may apply. The `first` replace none, so need no notice."""
    return issued_on if first else add_months(issued_on, NOTICE_MONTHS)


def check_limits(limits: PriceLimits, *, issued_on: date, first: bool = False) -> None:
    """Check new price limits (Art. 12.2.5)."""
    faults = []
    floor = min(max(limits.minimum, -MAX_PRICE), MAX_PRICE)
    for field, price, least in (
        ("minimum", limits.minimum, -MAX_PRICE),
        ("maximum", limits.maximum, floor),
    ):
        if not least <= price <= MAX_PRICE:
            message = f"The {field} price must be {_prices(least, MAX_PRICE, price)}."
            faults.append(Fault(field, message, "out_of_range"))
    if limits.applies_from < (earliest := earliest_start(issued_on, first=first)):
        message = f"The limits may apply from {earliest} or later, not {limits.applies_from}."
        if not first:
            message += " They need two months' notice (Art. 12.2.5)."
        faults.append(Fault("applies_from", message, "short_notice"))
    refuse_faults(faults)


def limits_for(history: Iterable[PriceLimits], period_start: datetime) -> PriceLimits:
    """The limits in force for a dispatch period. Of two for one day, the later in `history`."""
    day = local(period_start).date()
    begun = [limits for limits in history if limits.applies_from <= day]
    if not begun:
        message = f"The operator has set no price limits for {day} (Art. 12.2.5)."
        raise Conflict(message, code="no_price_limits")
    return max(reversed(begun), key=lambda limits: limits.applies_from)
