from datetime import timedelta
from decimal import Decimal

from portal import time
from tests.routes import BIDDERS, FOLLOWERS, OPERATORS, OUTSIDERS, PLATFORM, RIVAL, SELLERS, Route
from tests.trading.balancing import support
from trading.balancing import days
from trading.balancing.merit import operations

OVERSEERS = OPERATORS | PLATFORM
READERS = OVERSEERS | FOLLOWERS


def prepare(scene):
    world, trader = scene.world, scene.trader
    area = support.new_area(world)
    entity = support.approved(world, trader, area, "L1", "load_portfolio", 60, 0)
    scene.indivisible = support.apply(trader, entity)
    scene.sheet = support.sheet(entity, days.day_at(area, time.now()))
    with time.frozen(time.now() - timedelta(days=2)):
        support.offer(trader, scene.sheet, {1: [(30, 10)], 48: [(30, "913.57")]})
    scene.secrets.append("913.57")
    selection = operations.work_out(
        actor=world.operator,
        area=area,
        day=scene.sheet.day,
        period=1,
        product="mfrr",
        direction="up",
        requirement=Decimal(5),
        scheduled={"L1": Decimal(0)},
    )
    scene.selection = operations.keep(actor=world.operator, selection=selection)


def area(scene):
    return ["alpine"]


def day(scene):
    return ["alpine", scene.sheet.day]


def entity(scene):
    return [scene.sheet.entity.pk]


def sheet(scene):
    return [*entity(scene), scene.sheet.day, "mfrr", "up"]


def version(scene):
    return [*sheet(scene), 1]


def application(scene):
    return [scene.indivisible.pk]


def document(scene):
    return [scene.indivisible.pk, 1]


def selection(scene):
    return [scene.selection.pk]


ROUTES = [
    Route("balancing", "GET", READERS),
    Route("balancing-entity-new", "GET POST", BIDDERS),
    Route("balancing-entity", "GET", READERS, entity, OUTSIDERS),
    Route("balancing-entity", "POST", SELLERS | {RIVAL}, entity, OUTSIDERS),
    Route("balancing-figures", "GET POST", SELLERS, entity, OUTSIDERS),
    Route("balancing-retire", "GET POST", SELLERS | BIDDERS, entity, OUTSIDERS),
    Route("balancing-apply", "GET POST", BIDDERS, entity, OUTSIDERS),
    Route("balancing-offers", "GET", FOLLOWERS, entity, OUTSIDERS),
    Route("balancing-offers", "POST", BIDDERS, entity, OUTSIDERS),
    Route("balancing-receipt", "GET", FOLLOWERS, version, OUTSIDERS),
    Route("balancing-receipts", "GET", FOLLOWERS),
    Route("balancing-applications", "GET", READERS),
    Route("balancing-application", "GET", READERS, application, OUTSIDERS),
    Route("balancing-application", "POST", SELLERS | {RIVAL}, application, OUTSIDERS),
    Route("balancing-document", "GET", READERS, document, OUTSIDERS),
    Route("balancing-areas", "GET", READERS),
    Route("balancing-area-new", "GET POST", SELLERS),
    Route("balancing-area", "GET", READERS, area),
    Route("balancing-limits", "GET POST", SELLERS, area, OUTSIDERS),
    Route("balancing-timetable", "GET POST", SELLERS, area, OUTSIDERS),
    Route("balancing-merit", "GET", OVERSEERS),
    Route("balancing-merit", "POST", SELLERS),
    Route("balancing-selections", "GET", OVERSEERS),
    Route("balancing-selection", "GET", OVERSEERS, selection, OUTSIDERS),
    Route("api-balancing-areas", "GET", READERS),
    Route("api-balancing-areas", "POST", SELLERS),
    Route("api-balancing-area", "GET", READERS, area),
    Route("api-balancing-limits", "POST", SELLERS, area, OUTSIDERS),
    Route("api-balancing-timetable", "POST", SELLERS, area, OUTSIDERS),
    Route("api-balancing-day", "GET", READERS, day),
    Route("api-balancing-merit", "GET", OVERSEERS, day, OUTSIDERS),
    Route("api-balancing-select", "POST", SELLERS, day, OUTSIDERS),
    Route("api-balancing-selections", "GET", OVERSEERS),
    Route("api-balancing-selection", "GET", OVERSEERS, selection, OUTSIDERS),
    Route("api-balancing-entities", "GET", READERS),
    Route("api-balancing-entities", "POST", BIDDERS),
    Route("api-balancing-entity", "GET", READERS, entity, OUTSIDERS),
    Route("api-balancing-decision", "POST", SELLERS, entity, OUTSIDERS),
    Route("api-balancing-figures", "POST", SELLERS, entity, OUTSIDERS),
    Route("api-balancing-retire", "POST", SELLERS | BIDDERS, entity, OUTSIDERS),
    Route("api-balancing-apply", "POST", BIDDERS, entity, OUTSIDERS),
    Route("api-balancing-applications", "GET", READERS),
    Route("api-balancing-application", "GET", READERS, application, OUTSIDERS),
    Route("api-balancing-application-decision", "POST", SELLERS, application, OUTSIDERS),
    Route("api-balancing-document", "GET", READERS, document, OUTSIDERS),
    Route("api-balancing-offers", "GET", FOLLOWERS, sheet, OUTSIDERS),
    Route("api-balancing-offers", "PATCH", BIDDERS, sheet, OUTSIDERS),
    Route("api-balancing-copy", "POST", BIDDERS, sheet, OUTSIDERS),
    Route("api-balancing-template", "GET", FOLLOWERS, sheet, OUTSIDERS),
    Route("api-balancing-receipt", "GET", FOLLOWERS, version, OUTSIDERS),
    Route("api-balancing-receipts", "GET", FOLLOWERS),
]
