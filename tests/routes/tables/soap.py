from tests.routes import EVERYBODY, MEMBERS, Route

ROUTES = [
    Route("soap", "GET", MEMBERS),
    Route("soap-service", "GET POST", EVERYBODY, fault_status=500),  # as SOAP 1.1 asks
]
