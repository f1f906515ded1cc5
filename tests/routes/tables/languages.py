from tests.routes import EVERYBODY, Route

ROUTES = [Route("language", "POST", EVERYBODY)]
