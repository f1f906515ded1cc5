from settlement.banking.models import Line, PayoutOrder
from tests.routes import PLATFORM, Route
from tests.settlement.money.support import bank, transfer


def prepare(scene):
    world = scene.world
    [scene.bank_statement] = bank(world, transfer("7.00", name="Owner <b>Trading</b>")).statements
    scene.bank_line = Line.objects.get()
    scene.payout_order = PayoutOrder.objects.create(
        execution_date=world.clock.now.date(),
        total=0,
        version=PayoutOrder.Version.V09,
        prepared_by=world.user(),
        prepared_at=world.clock.now,
    )


def line(scene):
    return [scene.bank_line.pk]


def order(scene):
    return [scene.payout_order.pk]


STEPS = [
    *((f"bank-line-{step}", line) for step in ("assign", "link", "reverse", "set-aside", "undo")),
    ("payout-order-approve", order),
    ("payout-order-cancel", order),
]

ROUTES = [
    *(Route(name, "GET POST", PLATFORM, args) for name, args in STEPS),
    *(Route(f"api-{name}", "POST", PLATFORM, args) for name, args in STEPS),
    Route("bank-statements", "GET", PLATFORM),
    Route("bank-statement-upload", "GET POST", PLATFORM),
    Route("bank-statement-import", "GET POST", PLATFORM, lambda s: [s.bank_statement.document_id]),
    Route("bank-statement", "GET", PLATFORM, lambda scene: [scene.bank_statement.pk]),
    Route("bank-queue", "GET", PLATFORM),
    Route("bank-lines", "GET", PLATFORM),
    Route("bank-line", "GET", PLATFORM, line),
    Route("payout-orders", "GET", PLATFORM),
    Route("payout-order-new", "GET POST", PLATFORM),
    Route("payout-order", "GET", PLATFORM, order),
    Route("api-bank-statements", "GET POST", PLATFORM),
    Route("api-bank-lines", "GET", PLATFORM),
    Route("api-bank-line", "GET", PLATFORM, line),
    Route("api-payout-orders", "GET POST", PLATFORM),
    Route("api-payout-order", "GET", PLATFORM, order),
    Route("api-payout-order-file", "GET", PLATFORM, order),
]
