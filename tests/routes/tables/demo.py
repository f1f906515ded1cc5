from tests.routes import EVERYBODY, Route

# Outside the demo these do not exist.
ROUTES = [
    Route("demo-mail", "GET", EVERYBODY, hidden_from=EVERYBODY),
    Route("demo-mail-file", "GET", EVERYBODY, lambda scene: ["mail"], EVERYBODY),
]
