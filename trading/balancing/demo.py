"""An area with three providers' offers for today and tomorrow, and a selection.

The first bidder has an approved entity of its own, without offers.
"""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from participants import demo as companies
from portal import periods, time
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload
from portal.markets.operations import create_market
from trading.balancing import days
from trading.balancing.access import areas
from trading.balancing.areas import operations as area_operations
from trading.balancing.entities import operations as entities
from trading.balancing.merit import operations as selections
from trading.balancing.models import Area, Entity
from trading.balancing.offers.operations import submit
from trading.balancing.offers.queries import Sheet
from trading.mechanisms.balancing import PRODUCTS, Direction, Entered

AREA = "alpine"
Kind = Entity.Kind
# Provider, code, name, type, capacity, technical minimum, scheduled level.
UNITS = [
    ("Tarnwater Hydro", "TARN-H1", "Tarnwater dam", Kind.GENERATING_UNIT, 180, 20, 60),
    ("Emberline Generation", "EMBER-G2", "Emberline block 2", Kind.GENERATING_UNIT, 400, 160, 240),
    ("Millrace Flexibility", "MILL-L1", "Paper mills", Kind.LOAD_PORTFOLIO, 60, 0, 0),
]
# Levels with their prices.
STEPS: dict[str, dict[Direction, list[tuple[int, int]]]] = {
    "TARN-H1": {"up": [(80, 72), (130, 96), (180, 148)], "down": [(100, 48), (20, 12)]},
    "EMBER-G2": {"up": [(160, 84), (300, 108), (400, 131)], "down": [(280, 61), (160, -15)]},
    "MILL-L1": {"up": [(25, 102), (60, 190)], "down": [(30, 20), (0, -40)]},
}
# A PNG of one pixel stands in for a test report: a PDF would hold up the start.
REPORT = Upload(
    "test-report.png",
    bytes.fromhex(
        "89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b55"
        "0000000a49444154789c63f80f00010101001bb6ee560000000049454e44ae426082"
    ),
)


def found(demo: Demo) -> None:
    market = create_market(actor=demo.admin, code="balancing", name="Balancing energy")
    with time.frozen(demo.founded_at - timedelta(days=3)):  # before the first offers
        area = area_operations.create_area(
            actor=demo.operator, market=market, code=AREA, name="Alpine control area"
        )
        _limits(demo, area, 5_000, "Technical decision 1")


def today(demo: Demo) -> None:
    area = areas().get(code=AREA)
    _limits(demo, area, 9_999, "Technical decision 2")
    day = days.day_at(area, demo.now)
    with time.frozen(demo.now - timedelta(days=2)):
        for number, (company, code, name, kind, capacity, minimum, _level) in enumerate(UNITS):
            provider = companies.admit(demo, 8120 + number, company, "CH")
            entity = _register(provider, area, code, name, kind, capacity, minimum)
            entities.decide(actor=demo.operator, entity=entity, approve=True)
            if entity.is_load_portfolio:
                application = entities.apply_for_indivisible(
                    actor=provider,
                    entity=entity,
                    justification="Each mill's grinder is either on or off.",
                    files=[REPORT],
                )
                entities.decide_indivisible(
                    actor=demo.operator, application=application, approve=True
                )
            for offset in (0, 1):
                _offer(provider, entity, day + offset * periods.DAY)
    _register(provider, area, "MILL-B1", "Mill battery", Kind.STORAGE, 12, 0)
    for bidder in demo.bidders[:1]:
        entity = _register(
            bidder, area, "ALDER-G1", "Alderbrook turbine", Kind.GENERATING_UNIT, 120, 30
        )
        entities.decide(actor=demo.operator, entity=entity, approve=True)
    selection = selections.work_out(
        actor=demo.operator,
        area=area,
        day=day,
        period=days.DispatchDay(area, day).closed_periods(demo.now)[-1].number,
        product="mfrr",
        direction="up",
        requirement=Decimal(95),  # ends with the mills' whole first step, so needs no solver
        scheduled={unit[1]: Decimal(unit[-1]) for unit in UNITS},
    )
    selections.keep(actor=demo.operator, selection=selection)


def _limits(demo: Demo, area: Area, reach: int, decision: str) -> None:
    area_operations.set_limits(
        actor=demo.operator,
        area=area,
        applies_from=area_operations.earliest_limits_day(area),
        minimum=Decimal(-reach),
        maximum=Decimal(reach),
        decision=decision,
    )


def _register(
    actor: Any, area: Area, code: str, name: str, kind: str, capacity: int, minimum: int
) -> Entity:
    return entities.register(
        actor=actor,
        area=area,
        code=code,
        name=name,
        kind=kind,
        capacity=Decimal(capacity),
        technical_minimum=Decimal(minimum),
    )


def _offer(provider: Any, entity: Entity, day: date) -> None:
    for product in PRODUCTS:
        for direction, steps in STEPS[entity.code].items():
            sheet, entries = Sheet(entity, day, product, direction), {}
            for period in sheet.where.periods:
                premium = Decimal("6.5") * (16 < period.number <= 40) + 9 * (product == "afrr")
                entries[period.number] = [
                    Entered(Decimal(level), price + premium, sheet.allows_indivisible)
                    for level, price in steps
                ]
            submit(actor=provider, sheet=sheet, entries=entries)
