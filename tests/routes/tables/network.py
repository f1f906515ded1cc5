from tests.routes import EVERYBODY, PLATFORM, SELLERS, Route

KEEPERS = {*PLATFORM, "operator_admin"}


def border(scene):
    return [scene.world.border.pk]


ROUTES = [
    Route("borders", "GET", EVERYBODY),
    Route("border-new", "GET POST", PLATFORM | SELLERS),
    Route("border-rename", "GET POST", KEEPERS, border),
    Route("border-subset", "GET POST", KEEPERS, border),
    Route("border-operators", "GET POST", PLATFORM, border),
    Route("api-borders", "GET", EVERYBODY),
    Route("api-borders", "POST", PLATFORM | SELLERS),
    Route("api-border", "GET", EVERYBODY, border),
    Route("api-border", "PATCH", KEEPERS, border),
    Route("api-border-subsets", "POST", KEEPERS, border),
    Route("api-border-operators", "PUT", PLATFORM, border),
]
