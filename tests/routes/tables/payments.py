from decimal import Decimal

from settlement.payments import methods, operations
from tests.routes import FOLLOWERS, OPERATORS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.collateral import READERS, USER_ADMINS
from tests.routes.tables.invoicing import invoice
from tests.routes.tables.organisations import trader


def prepare(scene):
    scene.method_request = methods.request_method(actor=scene.trader, method="transfer")
    scene.payment = operations.record_payment(
        actor=scene.world.admin,
        invoice=scene.invoice,
        amount=Decimal("0.01"),
        value_date=scene.world.clock.now.date(),
        reference="A cent",
    )


def payment(scene):
    return [scene.invoice.number, scene.payment.pk]


def request(scene):
    return [scene.method_request.pk]


RECORDERS = PLATFORM | OPERATORS
STEPS = [
    ("payment-reverse", RECORDERS, payment, OPERATORS),
    ("payment-method-consent", PLATFORM, request),
    ("payment-method-refuse", PLATFORM, request),
    ("payment-method-withdraw", USER_ADMINS, request, OUTSIDERS),
]
LISTS = [
    ("open-items", READERS),
    ("account-statement", READERS),
    ("ageing", PLATFORM),
    ("payment-methods", READERS),
]

ROUTES = [
    *(Route(name, "GET POST", *rest) for name, *rest in STEPS),
    *(Route(f"api-{name}", "POST", *rest) for name, *rest in STEPS),
    *(Route(prefix + name, "GET", who) for name, who in LISTS for prefix in ("", "api-")),
    Route("payment-new", "GET POST", RECORDERS, invoice, OPERATORS),
    Route("payment-method-new", "GET POST", USER_ADMINS),
    Route("payment-method-record", "GET POST", PLATFORM),
    Route("api-payments", "GET", RECORDERS | FOLLOWERS, invoice, OUTSIDERS | OPERATORS),
    Route("api-payments", "POST", RECORDERS, invoice, OPERATORS),
    Route("api-payment-methods", "POST", USER_ADMINS),
    Route("api-payment-method-record", "POST", PLATFORM, trader),
]
