from participants.changes import enquiries, operations
from tests.routes import ADMINISTRATORS, OPERATORS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.organisations import trader

OTHERS = OUTSIDERS | OPERATORS


def prepare(scene):
    company = scene.trader.organisation
    scene.change = operations.notify_change(
        actor=scene.trader, organisation=company, details={"city": "<b>Trading</b>"}
    )
    scene.enquiry = enquiries.ask(actor=scene.world.admin, organisation=company, question="LEI?")


def change(scene):
    return [scene.change.pk]


def enquiry(scene):
    return [scene.enquiry.pk]


ROUTES = [
    Route("change-notify", "GET POST", ADMINISTRATORS),
    Route("change-correct", "GET POST", PLATFORM, trader),
    Route("changes", "GET", ADMINISTRATORS),
    Route("change", "GET POST", ADMINISTRATORS, change, OTHERS),
    Route("enquiry-ask", "GET POST", PLATFORM, trader),
    Route("enquiry", "GET POST", ADMINISTRATORS, enquiry, OTHERS),
    Route("api-changes", "GET POST", ADMINISTRATORS),
    Route("api-change-correct", "POST", PLATFORM, trader),
    Route("api-change", "GET", ADMINISTRATORS, change, OTHERS),
    Route("api-change-confirm", "POST", PLATFORM, change),
    Route("api-change-refuse", "POST", PLATFORM, change),
    Route("api-change-withdraw", "POST", ADMINISTRATORS - PLATFORM, change, OTHERS),
    Route("api-enquiries", "GET", ADMINISTRATORS),
    Route("api-enquiry-ask", "POST", PLATFORM, trader),
    Route("api-enquiry-answer", "POST", ADMINISTRATORS, enquiry, OTHERS),
]
