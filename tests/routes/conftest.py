from types import SimpleNamespace

import pytest

from participants.organisations.roles import ROLES, Kind
from tests import routes
from tests.routes.listing import TABLES


@pytest.fixture
def scene(world):
    """`trader` owns the scene's objects. Text in `secrets` must reach nobody outside it."""
    trader = world.bidder("Owner <b>Trading</b>")
    actors = {
        "platform_admin": world.admin,
        routes.RIVAL: world.bidder("Rival"),
        routes.OTHER_OPERATOR: world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR),
    }
    for first in (trader, world.operator):
        administrator, *others = ROLES[first.organisation.kind]
        actors[str(administrator)] = first
        actors |= {str(role): world.colleague(first, role) for role in others}
    scene = SimpleNamespace(world=world, trader=trader, actors=actors, secrets=[])
    for table in TABLES:
        if hasattr(table, "prepare"):
            table.prepare(scene)
    return scene
