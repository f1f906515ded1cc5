from datetime import timedelta

from portal.messages import outages
from portal.messages.operations import announce
from tests.routes import EVERYBODY, PLATFORM, SELLERS, Route


def prepare(scene):
    scene.message = announce(key="scene", title="Maintenance", body="On Sunday.")
    now = scene.world.clock.now
    facts = {"asset": "Line", "reason": "Ice", "start": now, "end": now + timedelta(hours=1)}
    first = outages.publish(actor=scene.world.operator, kind="urgent", event_type="other", **facts)
    scene.outage = first.outage


def outage(scene):
    return [scene.outage.pk]


ROUTES = [
    Route("market-message", "GET", EVERYBODY, lambda scene: [scene.message.pk]),
    Route("market-message-feed", "GET", EVERYBODY),
    Route("urgent-message-new", "GET POST", SELLERS | PLATFORM),
    Route("api-urgent-messages", "POST", SELLERS | PLATFORM),
    Route("maintenance-new", "GET POST", PLATFORM),
    Route("api-maintenance", "POST", PLATFORM),
    Route("outage-update", "GET POST", {"operator_admin"}, outage),
    Route("api-outage", "POST", {"operator_admin"}, outage),
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}market-messages", "GET", EVERYBODY),
            Route(f"{api}urgent-messages", "GET", EVERYBODY),
            Route(f"{api}maintenance", "GET", EVERYBODY),
            Route(f"{api}outage", "GET", EVERYBODY, outage),
        )
    ),
]
