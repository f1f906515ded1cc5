from datetime import date, timedelta
from decimal import Decimal

from portal import time
from tests.world import SCAN
from trading.balancing.areas import operations as areas
from trading.balancing.entities import operations as entities
from trading.balancing.offers import operations as offers
from trading.balancing.offers.queries import Sheet
from trading.mechanisms.balancing import Entered

DAY = date(2027, 1, 12)  # tomorrow


def new_area(world, code="alpine"):
    """Half-hours that close an hour ahead, with prices from -500 to 1,000."""
    with time.frozen(time.now() - timedelta(days=70)):
        area = areas.create_area(
            actor=world.operator, market=world.market, code=code, name="Alpine area"
        )
        set_limits(world, area, areas.earliest_limits_day(area), -500, 1000)
    return area


def set_limits(world, area, day, minimum, maximum):
    return areas.set_limits(
        actor=world.operator,
        area=area,
        applies_from=day,
        minimum=Decimal(minimum),
        maximum=Decimal(maximum),
        decision="Decision 1",
    )


def register(actor, area, code="G1", kind="generating_unit", capacity=100, minimum=20):
    return entities.register(
        actor=actor,
        area=area,
        code=code,
        name=f"Unit {code}",
        kind=kind,
        capacity=Decimal(capacity),
        technical_minimum=Decimal(minimum),
    )


def approved(world, actor, area, *args, **options):
    entity = register(actor, area, *args, **options)
    return entities.decide(actor=world.operator, entity=entity, approve=True)


def apply(actor, entity):
    return entities.apply_for_indivisible(
        actor=actor, entity=entity, justification="On or off.", files=[SCAN]
    )


def indivisible_load(world, actor, area):
    entity = approved(world, actor, area, "L1", "load_portfolio", 60, 0)
    entities.decide_indivisible(
        actor=world.operator, application=apply(actor, entity), approve=True
    )
    return entity


def sheet(entity, day=DAY, product="mfrr", direction="up"):
    return Sheet(entity, day, product, direction)


def offer(actor, where, periods, **options):
    """`periods` maps a number to steps of (MW, price) or (MW, price, indivisible)."""
    entries = {
        number: [Entered(Decimal(mw), Decimal(price), *rest) for mw, price, *rest in steps]
        for number, steps in periods.items()
    }
    return offers.submit(actor=actor, sheet=where, entries=entries, **options)


def standing(where):
    """Tenths of a MW and cents, by period."""
    current = where.versions().first()
    found = current.offers if current else {}
    return {number: [tuple(step[:2]) for step in each.steps] for number, each in found.items()}


def gate(where, number):
    return where.where.gate(where.where.period(number))


def path(where):
    kind = f"{where.product}/{where.direction}"
    return f"balancing/entities/{where.entity.pk}/offers/{where.day}/{kind}/"


def body(periods, **more):
    names = ("quantity", "price", "indivisible")
    listed = [
        {"period": number, "steps": [dict(zip(names, step, strict=False)) for step in steps]}
        for number, steps in periods.items()
    ]
    return {"offers": listed, **more}
