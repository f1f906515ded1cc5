from tests.routes import MEMBERS, Route

ROUTES = [
    Route("api-exchange", "POST", MEMBERS),
]
