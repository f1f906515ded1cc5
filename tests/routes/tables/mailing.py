from tests.routes import MEMBERS, Route

ROUTES = [
    Route("mail-preferences", "GET POST", MEMBERS),
    Route("api-mail-preferences", "GET PATCH", MEMBERS),
]
