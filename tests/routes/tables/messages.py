from portal.messages.operations import announce
from tests.routes import EVERYBODY, Route


def prepare(scene):
    scene.message = announce(key="scene", title="Maintenance", body="On Sunday.")


ROUTES = [
    Route("market-messages", "GET", EVERYBODY),
    Route("market-message", "GET", EVERYBODY, lambda scene: [scene.message.pk]),
    Route("api-market-messages", "GET", EVERYBODY),
]
