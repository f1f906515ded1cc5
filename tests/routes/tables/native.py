from tests.routes import EVERYBODY, Route

ROUTES = [Route("api-linepack-schema", "GET", EVERYBODY)]
