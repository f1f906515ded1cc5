from settlement.dunning.operations import bear_interest
from tests.routes import OUTSIDERS, PLATFORM, Route
from tests.routes.tables.collateral import READERS


def prepare(scene):
    scene.late_payment = bear_interest(scene.invoice, due_date=scene.invoice.due_date)


def case(scene):
    return [scene.late_payment.pk]


ROUTES = [
    Route("late-payments", "GET", READERS),
    Route("late-payment", "GET", READERS, case, OUTSIDERS),
    Route("late-payment-waive", "GET POST", PLATFORM, case),
    Route("interest-rates", "GET", READERS),
    Route("interest-rate-new", "GET POST", PLATFORM),
    Route("api-late-payments", "GET", READERS),
    Route("api-late-payment", "GET", READERS, case, OUTSIDERS),
    Route("api-late-payment-waive", "POST", PLATFORM, case),
    Route("api-interest-rates", "GET", READERS),
    Route("api-interest-rates", "POST", PLATFORM),
]
