from portal.health.models import Heartbeat, Role
from tests.routes import EVERYBODY, PLATFORM, Route


def running(scene):
    """No arguments, but a clock and a queue that were heard just now."""
    now = scene.world.clock.now
    for role in Role:
        Heartbeat.objects.update_or_create(role=role, defaults={"started_at": now, "seen_at": now})
    return []


ROUTES = [
    Route("healthz", "GET", EVERYBODY),
    Route("readyz", "GET", EVERYBODY, running),
    Route("metrics", "GET", set()),
    Route("operations", "GET", PLATFORM),
    Route("api-operations", "GET", PLATFORM),
]
