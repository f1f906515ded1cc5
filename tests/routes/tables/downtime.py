from auctions.downtime.models import Downtime
from tests.routes import PLATFORM, Route


def downtime(scene):
    found, _created = Downtime.objects.get_or_create(since=scene.closed.opens_at)
    found.auctions.add(scene.closed)
    return [found.pk]


ROUTES = [
    Route("downtimes", "GET", PLATFORM),
    Route("downtime", "GET POST", PLATFORM, downtime),
    Route("api-downtimes", "GET", PLATFORM),
    Route("api-downtime", "GET POST", PLATFORM, downtime),
]
