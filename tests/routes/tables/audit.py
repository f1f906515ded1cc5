from tests.routes import ADMINISTRATORS, Route

ROUTES = [
    Route("audit", "GET", ADMINISTRATORS),
    Route("api-audit", "GET", ADMINISTRATORS),
    Route("audit-seals", "GET", ADMINISTRATORS),
    Route("api-audit-seals", "GET", ADMINISTRATORS),
]
