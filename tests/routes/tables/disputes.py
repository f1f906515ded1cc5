from decimal import Decimal

from settlement.disputes.operations import raise_dispute
from tests.routes import OUTSIDERS, PLATFORM, Route
from tests.routes.tables.collateral import READERS, USER_ADMINS
from tests.routes.tables.invoicing import invoice


def prepare(scene):
    scene.dispute = raise_dispute(
        actor=scene.trader, invoice=scene.invoice, amount=Decimal(1), nature="<b>Trading</b> hours"
    )


def dispute(scene):
    return [scene.dispute.pk]


STEPS = [
    ("dispute-new", USER_ADMINS, invoice, OUTSIDERS),
    ("invoice-error-new", USER_ADMINS | PLATFORM, invoice, OUTSIDERS),
    *(
        (f"dispute-{step}", PLATFORM, dispute)
        for step in ("letter", "classify", "uphold", "reject")
    ),
    ("dispute-withdraw", USER_ADMINS, dispute, OUTSIDERS),
]

ROUTES = [
    *(Route(name, "GET POST", *rest) for name, *rest in STEPS),
    *(Route(f"api-{name}", "POST", *rest) for name, *rest in STEPS),
    Route("disputes", "GET", READERS),
    Route("dispute", "GET", READERS, dispute, OUTSIDERS),
    Route("api-disputes", "GET", READERS),
    Route("api-dispute", "GET", READERS, dispute, OUTSIDERS),
]
