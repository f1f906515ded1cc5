from tests.routes import EVERYBODY, PLATFORM, Route


def border(scene):
    return [scene.world.border.pk]


ROUTES = [
    Route("borders", "GET", EVERYBODY),
    Route("border-new", "GET POST", PLATFORM),
    Route("border-operators", "GET POST", PLATFORM, border),
    Route("api-borders", "GET", EVERYBODY),
    Route("api-borders", "POST", PLATFORM),
    Route("api-border-operators", "PUT", PLATFORM, border),
]
