from settlement.invoicing.operations import run_month
from tests.routes import FOLLOWERS, OUTSIDERS, PLATFORM, Route


def prepare(scene):
    month = scene.world.clock.now.date()
    issued = run_month(actor=scene.world.admin, month=month, early=True)
    [scene.invoice] = [each for each in issued if each.organisation == scene.trader.organisation]


def invoice(scene):
    return [scene.invoice.number]


ROUTES = [
    Route("invoices", "GET", PLATFORM | FOLLOWERS),
    Route("invoice", "GET", PLATFORM | FOLLOWERS, invoice, OUTSIDERS),
    Route("invoice-run", "GET POST", PLATFORM),
    Route("api-invoices", "GET", PLATFORM | FOLLOWERS),
    Route("api-invoice", "GET", PLATFORM | FOLLOWERS, invoice, OUTSIDERS),
    Route("api-invoice-pdf", "GET", PLATFORM | FOLLOWERS, invoice, OUTSIDERS),
    Route("api-invoice-runs", "POST", PLATFORM),
]
