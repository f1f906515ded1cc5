from tests.routes import EVERYBODY, MEMBERS, Route

ROUTES = [Route("soap", "GET", MEMBERS), Route("soap-service", "GET POST", EVERYBODY)]
