from tests.routes import FOLLOWERS, OUTSIDERS, PLATFORM, Route
from tests.routes.tables.invoicing import invoice

ROUTES = [
    Route("payment-new", "GET POST", PLATFORM, invoice),
    Route("api-payments", "GET", PLATFORM | FOLLOWERS, invoice, OUTSIDERS),
    Route("api-payments", "POST", PLATFORM, invoice),
]
