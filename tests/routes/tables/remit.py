from tests.routes import ADMINISTRATORS, FOLLOWERS, MEMBERS, OPERATORS, PLATFORM, Route
from tests.routes.tables.orderbook import market

READERS = FOLLOWERS | OPERATORS

ROUTES = [
    Route("remit", "GET POST", READERS),
    Route("remit-opt-in", "GET POST", ADMINISTRATORS - PLATFORM),
    Route("remit-opt-out", "GET POST", ADMINISTRATORS - PLATFORM),
    Route("remit-members", "GET", PLATFORM),
    Route("remit-marketplace", "GET POST", PLATFORM, market),
    Route("api-remit-agreement", "GET", READERS | PLATFORM),
    Route("api-remit-agreement", "PUT DELETE", ADMINISTRATORS - PLATFORM),
    Route("api-remit-report", "GET", READERS | PLATFORM),
    Route("api-remit-members", "GET", PLATFORM),
    Route("api-remit-marketplace", "GET", MEMBERS, market),
    Route("api-remit-marketplace", "PUT", PLATFORM, market),
]
