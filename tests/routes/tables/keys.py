from tests.routes import EVERYBODY, Route

ROUTES = [Route("keys", "GET", EVERYBODY), Route("api-keys", "GET", EVERYBODY)]
