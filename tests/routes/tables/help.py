from tests.routes import EVERYBODY, Route

ROUTES = [Route("help", "GET", EVERYBODY), Route("api-help", "GET", EVERYBODY)]
